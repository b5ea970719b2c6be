"""Holds exported files against other tools: ASAM's OpenDRIVE checker, netconvert, SUMO, the Khronos validator and ogrinfo.

Usage: check_exports.py PROGRAM DATA_FOLDER OPENDRIVE_CHECK, with qc_opendrive, netconvert, sumo, node and ogrinfo on PATH,
and gltf-validator on NODE_PATH.
"""

import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

program, data, opendrive_check = sys.argv[1], Path(sys.argv[2]), sys.argv[3]
maps = Path(__file__).resolve().parent.parent / "maps"
monaco = data / "osm/monaco.osm.pbf"

VALIDATE_GLTF = """
require("gltf-validator").validateBytes(new Uint8Array(require("fs").readFileSync(process.argv[1])))
  .then(({ issues }) => { console.log(issues); process.exit(issues.numErrors + issues.numWarnings ? 1 : 0); });
"""


def run(*command):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout


def export(source, ending, *flags):
    path = Path(folder, f"{source.name}.{ending}")
    run(program, "export", source, "-o", path, *flags)
    return path


def check_opendrive(source):
    path = export(source, "xodr")
    run(sys.executable, opendrive_check, path)
    run("netconvert", "--opendrive-files", path, "--opendrive.import-all-lanes", "-o", f"{path}.net.xml")


def run_in_sumo(source):
    """Prints the mean time of a car's trip there and here."""
    demand = "--cars 900 --walkers 300 --cyclists 100 --scooters 0 --duration 900".split()
    network = export(source, "net.xml", *demand)
    routes = str(network).replace(".net.xml", ".rou.xml")
    log = run("sumo", "-n", network, "-r", routes, "--step-length", 0.5, "--duration-log.statistics", "--no-step-log")
    count, time_s = re.search(r"^Statistics \(avg of (\d+)\):.*?Duration: (\S+)", log, re.DOTALL | re.MULTILINE).groups()
    cars = json.loads(run(program, "simulate", source, *demand, "--drain", 3600, "--step", 0.5))["modes"]["car"]
    assert int(count) == cars["arrived"] and "Pedestrian Statistics" in log, log
    teleports = re.search(r"Teleports: (\d+)|$", log)[1] or 0
    ours_s = cars["mean_length_m"] / cars["mean_speed_ms"]
    print(f"{source.name}: {count} cars take {float(time_s):.0f} s in SUMO, with {teleports} teleports, and {ours_s:.0f} s here")


with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
    scenes = [path for path in sorted(maps.glob("*.json")) if json.loads(path.read_text()).get("strokes")]
    junctions = sorted((data / "osm/junctions").glob("*.pbf"))
    assert len(junctions) == 15
    list(pool.map(check_opendrive, [monaco, *scenes, *junctions]))
    list(pool.map(run_in_sumo, [monaco, maps / "valley-town.json"]))
    for source in (maps / "valley-town.json", maps / "mountain-pass.json", monaco):
        run("node", "-e", VALIDATE_GLTF, export(source, "glb"))
    summary = run("ogrinfo", "-so", "-al", "-where", "name = 'Boulevard Albert 1er'", export(monaco, "geojson"))
    west, south, east, north = map(float, re.findall(r"-?\d+\.\d+", re.search(r"Extent: (.*)", summary)[1]))
    assert 7.3 < west < east < 7.5 and 43.7 < south < north < 43.8 and "Feature Count: 0" not in summary, summary
print(f"{len(scenes) + len(junctions) + 1} OpenDRIVE files, three models and one GeoJSON are sound")
