#!/usr/bin/env python3
"""Reruns the benchmarks beside SUMO and RVO2, on any OpenStreetMap extract, and prints a table.

    benches/beside_peers.py EXTRACT [--cars N] [--left]

It builds roadsketch, and installs the peers into a virtual environment in Cargo's target folder.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
PEERS = ["eclipse-sumo==1.28.0", "pyrvo==0.4.3", "osmium"]


def timed(*command, cwd=ROOT):
    """What a command prints, and the seconds that it takes."""
    began = time.perf_counter()
    done = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr[-2000:]}")
    return done.stdout, time.perf_counter() - began


def sumo(extract, cars, is_left, folder):
    """The seconds of its import, and its vehicle updates a second. Routing is left out of those."""
    import osmium
    from sumo import SUMO_HOME

    os.environ["SUMO_HOME"], home = SUMO_HOME, Path(SUMO_HOME)
    reader = osmium.MergeInputReader()
    reader.add_file(str(extract))
    with osmium.SimpleWriter(str(folder / "city.osm")) as writer:
        reader.apply(writer)
    cleaning = ["--geometry.remove", "--ramps.guess", "--junctions.join", "--tls.guess-signals", "--tls.discard-simple", "--tls.join"]
    _, import_s = timed(home / "bin/netconvert", "--osm-files=city.osm", "--output-file=city.net.xml", "--tls.default-type=actuated",
                        f"--lefthand={is_left}", *cleaning, cwd=folder)
    timed(sys.executable, home / "tools/randomTrips.py", "--net-file=city.net.xml", "--route-file=city.rou.xml", f"--period={3600 / cars}",
          "--min-distance=300", "--fringe-factor=5", "--vehicle-class=passenger", "--validate", cwd=folder)
    log, _ = timed(home / "bin/sumo", "--net-file=city.net.xml", "--route-files=city.rou.xml", "--step-length=0.5", "--end=7200",
                   "--duration-log.statistics", "--no-step-log", "--no-warnings", cwd=folder)
    return import_s, float(re.search(r"UPS: (\S+)", log)[1])


def ours(extract, cars, folder):
    """The same, as medians of three, with routing included."""
    program, project = TARGET / "release/roadsketch", folder / "city.roads"

    def updates_per_s():
        flags = f"--cars {cars} --walkers 0 --cyclists 0 --scooters 0 --step 0.5 --drain 3600 --threads 1"
        report = json.loads(timed(program, "simulate", project, *flags.split())[0])
        return report["modes"]["car"]["updates"] / report["wall_s"]

    import_s = statistics.median(timed(program, "import", extract, "-o", project)[1] for _ in range(3))
    return import_s, statistics.median(updates_per_s() for _ in range(3))


def crowds():
    """Walker updates a second in the counterflow of benches/crowd.rs: ours, and those of RVO2's discs."""
    import pyrvo

    table, _ = timed("cargo", "bench", "--bench", "crowd", "counterflow")
    count, prefix = re.findall(r"([\d.]+) ([KM]?)item/s", table)[2]
    discs = pyrvo.RVOSimulator()
    discs.set_time_step(0.1)
    discs.set_agent_defaults(3.0, 10, 1.0, 1.0, 0.2286, 1.5)
    for index, (x, y) in enumerate([(x, y) for y in range(71) for x in range(71)][:5000]):
        discs.add_agent((x, y))
        discs.set_agent_pref_velocity(index, (2.6 * (y % 2) - 1.3, (index % 7 - 3) / 100))
    began = time.perf_counter()
    for _ in range(100):
        discs.do_step()
    return float(count) * {"": 1, "K": 1e3, "M": 1e6}[prefix], 5000 * 100 / (time.perf_counter() - began)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("extract", type=lambda name: Path(name).resolve())
    parser.add_argument("--cars", type=int, default=2000, help="trips in the hour")
    parser.add_argument("--left", action="store_true", help="tell SUMO that traffic keeps left")
    arguments, environment = parser.parse_args(), TARGET / "peers"
    if Path(sys.prefix).resolve() != environment:
        venv.create(environment, with_pip=True)
        python = environment / ("Scripts" if os.name == "nt" else "bin") / "python"
        timed(python, "-m", "pip", "install", *PEERS)
        sys.exit(subprocess.call([python, *sys.argv]))

    timed("cargo", "build", "--release")
    with tempfile.TemporaryDirectory() as folder:
        own, peer = ours(arguments.extract, arguments.cars, Path(folder)), sumo(arguments.extract, arguments.cars, arguments.left, Path(folder))
    walkers = crowds()
    print("| Work | roadsketch | Peer | Times as fast |\n|---|---|---|---|")
    print(f"| Import, s | {own[0]:.2f} | netconvert: {peer[0]:.2f} | {peer[0] / own[0]:.1f} |")
    print(f"| Vehicle updates a second | {own[1]:,.0f} | SUMO: {peer[1]:,.0f} | {own[1] / peer[1]:.1f} |")
    print(f"| Walker updates a second | {walkers[0]:,.0f} | RVO2: {walkers[1]:,.0f} | {walkers[0] / walkers[1]:.1f} |")


if __name__ == "__main__":
    main()
