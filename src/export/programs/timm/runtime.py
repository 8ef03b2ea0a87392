import timm
import torch

from preprocess import normalize


def load_model(folder, settings):
    """Gives a function from [batch, 3, size, size] values between 0 and 255 to the list of outputs."""
    model = timm.create_model(f"local-dir:{folder}", pretrained=True).eval()

    @torch.no_grad()
    def run(images):
        return [model(torch.from_numpy(normalize(images, settings["preprocessing"]))).numpy()]

    return run
