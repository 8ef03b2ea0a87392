import os

import torch

from model import load_classifier
from preprocess import normalize


def load_model(folder, settings):
    """Gives a function from [batch, 3, size, size] values between 0 and 255 to the outputs by name."""
    model = load_classifier(os.environ.get("CHECKPOINT", folder / "checkpoint.safetensors"))[0].eval()

    @torch.no_grad()
    def run(images):
        batch = torch.from_numpy(normalize(images, settings["preprocessing"]))
        logits = (model(batch) + model(batch.flip(3))) / 2 if settings["testTimeFlip"] else model(batch)
        return {"logits": logits.numpy()}

    return run
