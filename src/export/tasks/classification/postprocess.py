import numpy as np


def postprocess(outputs, _size, classes, settings):
    """From one image's logits to its labels and their probabilities."""
    logits = outputs["logits"]
    if settings["activation"] == "sigmoid":
        scores = np.exp(-np.logaddexp(0, -logits))
    else:
        scores = np.exp(logits - np.logaddexp.reduce(logits))
    ranking = np.argsort(-logits, kind="stable")
    present = ranking[scores[ranking] > settings["threshold"]] if settings["multiLabel"] else ranking[:1]
    return {
        "label": classes[ranking[0]],
        "score": float(scores[ranking[0]]),
        "labels": [classes[index] for index in present],
        "scores": dict(zip(classes, scores.tolist())),
    }
