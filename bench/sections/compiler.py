"""The compiler's processor time and memory, against `g++ -O2` on a hello-world program with <iostream>."""
import os
import pathlib

from harness import HERE, Bench, Command, mebibytes, milliseconds, print_table, ratio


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
