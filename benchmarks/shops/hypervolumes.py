"""The default's fronts on unseen shops of the paper's large set, beside another aad's or beside its own on one thread.

With `--python`, the rival is the default of the aad in that environment, with four times the time. Without, two
threads get 0.6 of the time of one. The runs on a shop follow each other, so that they meet the same load.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from common import arguments, row
from shops._duels import UNSEEN, ratio

import aad
from aad.analysis.indicators import shares_of_best
from aad.studies.instances import generate_instances

SERVER = """
import json, sys, aad
for line in sys.stdin:
    path, seconds, seed = json.loads(line)
    print(json.dumps(aad.solve("hfsp_vs", path, seconds=seconds, seed=seed).front.tolist()), flush=True)
"""


def shortfall(front):
    """Return by what share of a cap on the sublots the pick stays below it, at worst over the front's range."""
    sublots = front[:, 1]
    return float(np.max(1 - sublots[1:] / (sublots[:-1] - 1), initial=0))


def ask(server, *request):
    print(json.dumps(request), file=server.stdin, flush=True)
    return np.array(json.loads(server.stdout.readline()))


options = arguments(__doc__, data=False, python="", instances=80, seeds=3, time_factor=1.0)
problem, scores, gaps = aad.load_problem("hfsp_vs"), [], []
with tempfile.TemporaryDirectory() as folder:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": folder}
    server = subprocess.Popen([options.python, "-c", SERVER], **pipes) if options.python else None
    row("shop", "ours", "the rival's")
    for instance in generate_instances(problem, "large", options.instances, UNSEEN + 2):
        shop, path, fronts = instance.content, f"{folder}/shop.json", []
        seconds = options.time_factor * problem.size(shop) / 1000
        problem.write(shop, Path(path))
        for seed in range(options.seeds):
            alone = aad.solve(problem, shop, seconds=seconds, seed=seed).front
            if server:
                fronts += [alone, ask(server, path, 4 * seconds, seed)]
            else:
                fronts += [aad.solve(problem, shop, seconds=0.6 * seconds, seed=seed, threads=2).front, alone]
        scores.append(shares_of_best(fronts).reshape(-1, 2).mean(axis=0))
        gaps.append(np.reshape(list(map(shortfall, fronts)), (-1, 2)).mean(axis=0))
        row(instance.name, *scores[-1].tolist())
    if server:
        server.communicate()
ours, theirs = np.transpose(scores)
print(f"hypervolume ratio: {ratio(ours, theirs)}; ahead on {(ours > theirs).sum()} shops")
print("widest gap, as a share of the cap: ours {:.3f}, the rival's {:.3f}".format(*np.mean(gaps, axis=0)))
