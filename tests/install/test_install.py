"""What a user gets from `cmake --install` and from the package. `run` starts these."""
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("NWP_BUILD", ROOT / "build"))
SCRATCH = tempfile.TemporaryDirectory()
WORK = Path(SCRATCH.name)
PREFIX = WORK / "moved here"
NWP = PREFIX / "bin/nwp"


def run(*command, status=0, stdin="", **environment):
    result = subprocess.run(command, cwd=WORK, input=stdin, capture_output=True, text=True,
                            env={**os.environ, "XDG_CACHE_HOME": str(WORK / "cache"), **environment})
    if result.returncode != status:
        raise AssertionError(f"{command}: exit {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout + result.stderr


def setUpModule():
    run("cmake", "--install", BUILD, "--prefix", WORK / "installed")
    (WORK / "installed").rename(PREFIX)


def tearDownModule():
    SCRATCH.cleanup()


def try_example(prefix):
    """Builds and runs a monitor with no other program in reach."""
    example = prefix / "share/doc/nwp/examples/xml-schema"
    run(prefix / "bin/nwp", "build", example / "people.nwp", "-o", "people", PATH="")
    run(WORK / "people", example / "passing.xml", PATH="")
    return run(WORK / "people", example / "failing.xml", status=1, PATH="")


def options_in(help_text):
    return set(re.findall(r"^  (?:-\w,)?(--[a-z-]+)", help_text, re.M))


class Tree(unittest.TestCase):
    def test_it_builds_a_monitor(self):
        self.assertIn("valid", try_example(PREFIX))
        self.assertNotIn("INTERP", run("readelf", "--program-headers", "people"))

    def test_it_does_not_know_where_it_was_made(self):
        for path in [*PREFIX.glob("lib*/cmake/nwp/*"), *PREFIX.glob("share/man/*/*"), NWP]:
            text = run("readelf", "--dynamic", path) if path == NWP else path.read_text()
            for place in ROOT, BUILD, WORK:
                self.assertNotRegex(text, rf"(?<![\w.]){re.escape(str(place))}/", path)

    def test_an_outside_project(self):
        shutil.copytree(HERE / "project", WORK / "my project")
        built = WORK / "my project/build"
        run("cmake", "-G", "Ninja", "-S", "my project", "-B", built, f"-DCMAKE_PREFIX_PATH={PREFIX}")
        run("cmake", "--build", built)
        self.assertEqual(run(built / "automata"), "01\n")
        self.assertEqual(run(built / "tree_guards"), "01\n")
        run(built / "keyed", "a/x", "b/y", "c")
        run(built / "keyed", "a/x", "b/y", "b/x", status=1)
        run(built / "keyed", b"a/\xe9", "b/\ufffd", status=1)
        write = '{"kind": "event", "name": "write", "size": 5000}'
        run(built / "guarded", "4096")
        run(built / "guarded", "5000", status=1)
        self.assertIn("small_writes", run(built / "check_files.monitor/check_files", stdin=write, status=1))

        self.assertIn("no work to do", run("cmake", "--build", built))
        (WORK / "my project/limits.nwp").write_text("let largest_write = 8192")
        run("cmake", "--build", built)
        run(built / "guarded", "5000")
        run(built / "check_files.monitor/check_files", stdin=write)

    def test_programs_that_were_written_against_a_release_still_work(self):
        releases = [each for each in (ROOT / "tests/released").iterdir() if each.is_dir()]
        self.assertTrue(releases)
        for release in releases:
            shutil.copytree(release, WORK / release.name)
            self.assertIn("All is as it was", run("bash", WORK / release.name / "check", PREFIX))

    def test_states_and_symbols_can_be_told_apart(self):
        def compiles(first, second, *flags):
            source = ("#include <nwp/automata.h>\nnwp::ir::Transition copy(nwp::ir::Transition t) {"
                      f" return {{.to = t.{first}, .symbol = t.{second}}}; }}")
            command = ["g++", "-std=c++20", "-fsyntax-only", f"-I{PREFIX}/include", f"-I{PREFIX}/include/nwp", *flags]
            done = subprocess.run([*command, "-xc++", "-"], input=source, capture_output=True, text=True)
            return done.returncode == 0

        self.assertTrue(compiles("to", "symbol", "-DNWP_TYPED_IDS"))
        self.assertFalse(compiles("symbol", "to", "-DNWP_TYPED_IDS"))

    def test_the_manual_page_has_every_command_and_option(self):
        page = PREFIX / "share/man/man1/nwp.1"
        self.assertEqual(run("groff", "-man", "-ww", "-z", page), "")
        text = run("groff", "-man", "-Tascii", "-P-cbou", "-rLL=500n", page)
        commands = re.findall(r"^  ([a-z]+) ", run(NWP, "--help"), re.M)
        self.assertIn("build", commands)
        for command in commands:
            self.assertIn(f"nwp {command} [", text)
            for option in options_in(run(NWP, command, "--help")) - {"--help"}:
                self.assertIn(option, text)
        self.assertIn("--early-exit", text)

    def completions(self, *words):
        script = ('. "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
                  '_nwp "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; printf "%s\\n" "${COMPREPLY[@]}"')
        found = run("bash", "-c", script, "bash", PREFIX / "share/bash-completion/completions/nwp", NWP, *words)
        return set(found.splitlines()) - {""}

    def test_completion(self):
        (WORK / "tab").mkdir()
        for name in "a b.nwp", "trace.json":
            (WORK / "tab" / name).write_text("property p = some node")
        self.assertEqual(self.completions("d"), {"diff", "dump"})
        self.assertEqual(self.completions("build", "--e"), {"--emit", "--engine"})
        self.assertEqual(self.completions("build", "--emit", "l"), {"lib", "llvm"})
        self.assertEqual(self.completions("build", "--emit", "=", "e"), {"exe"})
        self.assertEqual(self.completions("check", "tab/"), {"tab/a b.nwp"})
        self.assertEqual(self.completions("run", "a.nwp", "--input", "j"), {"jaeger", "json"})
        self.assertEqual(self.completions("run", "a.nwp", "--output", "j"), {"json", "junit"})
        self.assertEqual(self.completions("run", "a.nwp", "--"),
                         options_in(run(NWP, "run", "--help") + run(NWP, "run", "tab/a b.nwp", "--help")))


class Package(unittest.TestCase):
    def test_it_names_its_dependencies_and_works(self):
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", WORK / "package")
        [package] = WORK.glob("package/nwp_*.deb")
        depends = {each.split()[0] for each in run("dpkg-deb", "--field", package, "Depends").split(",")}
        self.assertLessEqual({"libc6", "libllvm19", "libz3-4"}, depends)
        self.assertEqual([each for each in depends if each.endswith("-dev")], [])
        run("dpkg-deb", "--extract", package, WORK / "root")
        self.assertIn("valid", try_example(WORK / "root/usr"))
        self.assertTrue((WORK / "root/usr/share/man/man1/nwp.1").exists())
