"""Usage: python predict.py IMAGE...

Prints one line of JSON for each image.
"""
import json
import sys
from pathlib import Path

import numpy as np

from preprocess import lay_out, open_image, preprocess
from runtime import load_model

FOLDER = Path(__file__).resolve().parent
CLASSES = json.loads((FOLDER / "labels.json").read_bytes())
SETTINGS = json.loads((FOLDER / "inference.json").read_bytes())


def classify(logits):
    if SETTINGS["activation"] == "sigmoid":
        scores = np.exp(-np.logaddexp(0, -logits))
    else:
        scores = np.exp(logits - np.logaddexp.reduce(logits))
    ranking = np.argsort(-logits, kind="stable")
    present = ranking[scores[ranking] > SETTINGS["threshold"]] if SETTINGS["multiLabel"] else ranking[:1]
    return {
        "label": CLASSES[ranking[0]],
        "score": float(scores[ranking[0]]),
        "labels": [CLASSES[index] for index in present],
        "scores": dict(zip(CLASSES, scores.tolist())),
    }


def detect(boxes, scores, size):
    """Per-class non-maximum suppression, with boxes as [x, y, width, height] in the image's own pixels."""
    resized, corner = lay_out(size, SETTINGS["preprocessing"])
    boxes = np.clip((boxes.reshape(-1, 2, 2) - corner) / resized, 0, 1) * size
    starts, ends = boxes[:, 0], boxes[:, 1]
    areas = (ends - starts).prod(1)
    scores = scores * (areas > 0)[:, None]
    kept = []
    while len(kept) < SETTINGS["maxDetectionsPerImage"] and scores.max() > SETTINGS["scoreThresh"]:
        point, label = np.unravel_index(scores.argmax(), scores.shape)
        bbox = [*starts[point].tolist(), *(ends[point] - starts[point]).tolist()]
        kept.append({"label": CLASSES[label], "score": float(scores[point, label]), "bbox": bbox})
        shared = (np.minimum(ends, ends[point]) - np.maximum(starts, starts[point])).clip(0).prod(1)
        scores[shared / (areas + areas[point] - shared) > SETTINGS["nmsThresh"], label] = 0
        scores[point, label] = 0
    return {"boxes": kept}


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    run = load_model(FOLDER, SETTINGS)
    for file in sys.argv[1:]:
        image = open_image(file)
        outputs = [output[0] for output in run(preprocess(image, SETTINGS["preprocessing"])[None])]
        result = detect(*outputs, image.size) if SETTINGS["task"] == "detection" else classify(*outputs)
        print(json.dumps({"file": file, **result}))


if __name__ == "__main__":
    main()
