import numpy as np

from preprocess import lay_out


def postprocess(outputs, size, classes, settings):
    """Per-class non-maximum suppression, with boxes as [x, y, width, height] in the image's own pixels."""
    resized, corner = lay_out(size, settings["preprocessing"])
    boxes = np.clip((outputs["boxes"].reshape(-1, 2, 2) - corner) / resized, 0, 1) * size
    starts, ends = boxes[:, 0], boxes[:, 1]
    areas = (ends - starts).prod(1)
    scores = outputs["scores"] * (areas > 0)[:, None]
    kept = []
    while len(kept) < settings["maxDetectionsPerImage"] and scores.max() > settings["scoreThresh"]:
        point, label = np.unravel_index(scores.argmax(), scores.shape)
        bbox = [*starts[point].tolist(), *(ends[point] - starts[point]).tolist()]
        kept.append({"label": classes[label], "score": float(scores[point, label]), "bbox": bbox})
        shared = (np.minimum(ends, ends[point]) - np.maximum(starts, starts[point])).clip(0).prod(1)
        scores[shared / (areas + areas[point] - shared) > settings["nmsThresh"], label] = 0
        scores[point, label] = 0
    return {"boxes": kept}
