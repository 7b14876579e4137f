"""`nwp build --emit lib`, from C."""
from commands import InFolder

TWO_LIBRARIES = r"""
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include "order.h"
#include "values.h"

static long allocations;
void* __real_malloc(size_t);
void* __real_calloc(size_t, size_t);
void* __real_realloc(void*, size_t);
void* __wrap_malloc(size_t size) { return ++allocations, __real_malloc(size); }
void* __wrap_calloc(size_t count, size_t size) { return ++allocations, __real_calloc(count, size); }
void* __wrap_realloc(void* old, size_t size) { return ++allocations, __real_realloc(old, size); }

static void descend(values_monitor* monitor, int depth) {
  char name[] = "a name that is longer than sixteen bytes";
  values_fields fields = {.name = nwp_string_of(name), .class_ = nwp_int_of(depth)};
  assert(values_call(monitor, &fields) == NWP_FINE);
  name[20] = '?';
  if (depth > 0) descend(monitor, depth - 1);
  fields.name = nwp_string_of("a name that is longer than sixteen bytes");
  assert(values_return(monitor, &fields) == NWP_FINE);
}

int main(void) {
  order_monitor *first = order_create(), *second = order_create();
  order_fields open = {nwp_string_of("open")}, use = {nwp_string_of("use")};
  assert(order_event(first, &open) == NWP_FINE && order_event(first, &use) == NWP_FINE);
  assert(order_verdict(first, order_rule_opened) == NWP_HOLDS && order_verdict_event(first, order_rule_opened) == 1);
  assert(order_verdict(second, order_rule_opened) == NWP_UNDECIDED);
  assert(order_event(second, &use) == NWP_VIOLATION && order_status(first) == NWP_FINE);
  assert(order_reset(second) == NWP_FINE && order_return(second, &use) == NWP_ASSUMPTION_BROKEN);
  assert(order_finish(second) == NWP_ASSUMPTION_BROKEN && order_verdict(second, order_rule_opened) == NWP_UNDECIDED);

  values_monitor* monitor = values_create();
  descend(monitor, 100);
  const long before = allocations;
  for (int round = 0; round < 1000; ++round) descend(monitor, round % 100);
  assert(before > 0 && allocations == before);
  values_fields odd = {.ratio = nwp_float_of(INFINITY)};
  assert(values_event(monitor, &odd) == NWP_FINE);
  odd.ratio = nwp_float_of(1.5);
  assert(values_event(monitor, &odd) == NWP_VIOLATION && values_finish(monitor) == NWP_VIOLATION);
  assert(values_verdict(monitor, values_rule_same) == NWP_HOLDS);
  assert(strcmp(values_property_name(values_rule_small), "small") == 0);
  values_destroy(monitor);
  order_destroy(first);
  order_destroy(second);
}
"""


class Library(InFolder):
    def setUp(self):
        super().setUp()
        self.write("order.nwp", 'assume no node[has return and not is call]\n'
                                'property opened = every node["use"] { some earlier node["open" and is event] }')
        self.write("values.nwp", "field class: int\nfield ratio: float\nproperty small = no node[ratio > 1]\n"
                                 "property same = no node[return.name != name or return.class != class]")
        self.write("main.c", TWO_LIBRARIES)

    def link_and_run(self, *more):
        self.call("gcc", "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "main.c", "liborder.a", "libvalues.a",
                  "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc", *more)
        self.call("./a.out")

    def test_two_libraries_in_one_c_program(self):
        for name in "order", "values":
            self.nwp("build", f"{name}.nwp", "--emit", "lib")
        self.link_and_run()
        self.link_and_run("-static")
        self.call("gcc", "-shared", "-Wl,--whole-archive", "liborder.a", "-Wl,--no-whole-archive,-z,text,-z,defs")
        sizes = [line.split() for line in self.call("size", "-A", "liborder.a").stdout.splitlines()]
        self.assertEqual([row for row in sizes if row and row[0] in (".data", ".bss") and row[1] != "0"], [])

    def test_a_nondeterministic_library(self):
        self.nwp("build", "order.nwp", "--emit", "lib", "--engine", "nondeterministic")
        self.nwp("build", "values.nwp", "--emit", "lib")
        self.link_and_run("-lstdc++")

    def test_a_prefix_must_be_a_c_name(self):
        self.assertIn("--prefix", self.nwp("build", "order.nwp", "--emit", "lib", "-o", "9.a", status=2).stderr)
        self.nwp("build", "order.nwp", "--emit", "lib", "-o", "9.a", "--prefix", "nine")
        self.assertIn("nine_create", (self.folder / "nine.h").read_text())
