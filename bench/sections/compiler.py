"""The compiler's processor time and memory, against `g++ -O2` on a hello-world program with <iostream>."""
import itertools
import os
import pathlib

from harness import HERE, Bench, Command, mebibytes, milliseconds, print_table, ratio


def wide_rules(bench: Bench, kind: str, count: int) -> pathlib.Path:
    """A list of banned values, and one test of 200 fields."""
    values = ", ".join(str(7 * i * i) if kind == "int" else f'"user-{7 * i * i}"' for i in range(count))
    fields = [f"f{i}" for i in range(200)]
    rules = bench.scratch / f"wide-{kind}-{count}.nwp"
    rules.write_text("".join(f"field {name}: int\n" for name in fields)
                     + f"field n: {kind}\nproperty listed = no node[n in [{values}]]\n"
                     + f"property marked = no node[has {' or has '.join(fields)}]\n")
    return rules


def run(bench: Bench) -> None:
    hello, one_line, built = bench.scratch / "hello.cpp", bench.scratch / "one-line.nwp", bench.scratch / "built"
    hello.write_text('#include <iostream>\nint main() { std::cout << "Hello, world\\n"; }\n')
    one_line.write_text('property p = every node["query"] { some ancestor["request"] and duration < 5ms }\n')
    work: dict[str, Command] = {
        "`build`, one line": [bench.nwp, "build", one_line, "-o", built],
        "`build`, 30 rules": [bench.nwp, "build", HERE / "service-policy.nwp", "-o", built],
        "`check`, 30 rules": [bench.nwp, "check", HERE / "service-policy.nwp"],
        "`build`, no-determinization.nwp": [bench.nwp, "build", HERE / "no-determinization.nwp", "-o", built],
    }
    for kind, count in itertools.product(("int", "string"), (10_000, 30_000)):
        wide = wide_rules(bench, kind, count)
        work[f"`build`, a list of {count:,} {kind}s"] = [bench.nwp, "build", wide, "-o", built]
    ultimate = pathlib.Path(os.environ.get("NWP_SHARED_DIR", HERE.parents[1] / "shared")) / "public/ultimate"
    for states, last_pass in (6422, "trim"), (19044, "reduce"):
        if (rules := ultimate / f"large-{states}-states.nwp").exists():
            work[f"`check`, {states:,} states"] = [bench.nwp, "check", rules]
            for name in "prune", last_pass:
                work[f"`{name}`, {states:,} states"] = [bench.nwp, "dump", rules, "--after", name, "--as", "stats"]
    baseline, *costs = bench.compare(["g++", "-O2", hello, "-o", built], *work.values())
    print_table(["work", "time", "ratio", "memory"], [
        ["`g++`", milliseconds(baseline.seconds), "1.00", ""],
        *([name, milliseconds(cost.seconds), ratio(cost, baseline), mebibytes(bench.peak_bytes(command))]
          for (name, command), cost in zip(work.items(), costs))])
