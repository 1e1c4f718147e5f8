"""Seeded searches, and what they find. When a change is meant to alter that, run this file to record it anew."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import aad

RECORDED = Path(__file__).with_name("results.json")
EVALUATIONS = {"paper": 20_000, "default": 200_000}
SHOPS = {
    "plain": ({}, 0),
    "late bottleneck": ({}, 2),
    "attached and consistent": ({"setups": "attached", "sublots": "consistent"}, 1),
    "equal": ({"sublots": "equal"}, 2),
    "running": ({}, 2),
    "running, flow time": ({"objective": "flow_time"}, 0),
    "tardiness": ({"objective": "tardiness"}, 1),
}
CASES = [f"{config}: {shop}" for shop in SHOPS for config in EVALUATIONS] + ["default: pfsp"]


def problem_and_instance(name):
    rng = np.random.default_rng(7)
    if name == "pfsp":
        return aad.load_problem("pfsp"), rng.integers(1, 100, (30, 10))
    options, variant = SHOPS[name]
    problem = aad.load_problem("hfsp_vs", options=options)
    machines = np.array([(3, 3, 3, 3), (1, 3, 3, 3), (3, 3, 1, 2)][variant])
    shop = replace(problem.generate(rng, "small", 14), machines=machines)
    busy = tuple(tuple(rng.integers(0, 200, count) * name.startswith("running")) for count in machines)
    return problem, replace(shop, busy_until=busy, release=rng.integers(0, 500, shop.lots) * name.startswith("running"))


def outcome(case):
    config, name = case.split(": ")
    result = aad.solve(*problem_and_instance(name), config, evaluations=EVALUATIONS[config], seed=3)
    found = result.to_dict()["solutions"]
    solutions = json.dumps([{key: each[key] for key in each if key != "late"} for each in found]).encode()
    return {"front": result.front.astype(int).tolist(), "solutions": hashlib.sha256(solutions).hexdigest()[:12]}


if __name__ == "__main__":
    lines = [f" {json.dumps(case)}: {json.dumps(outcome(case))}" for case in CASES]
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
