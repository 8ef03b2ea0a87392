"""Turns an image into the model's input exactly as Tabtrain does."""
import numpy as np
from PIL import Image, ImageOps


def open_image(path):
    """The image upright, with 8 bits a channel, flattened on white."""
    with Image.open(path) as stored:
        # Pillow turns a TIFF as it loads it.
        image = stored.copy() if stored.format == "TIFF" else ImageOps.exif_transpose(stored)
    if image.mode.startswith("I"):
        # Cameras store 10 or 12 bits in 16-bit files, which would be black by the full range.
        samples = np.asarray(image)
        depth = next((bits for bits in (8, 10, 12) if samples.max() < 2**bits), 16)
        image = Image.fromarray((samples * (255 / (2**depth - 1))).round().astype(np.uint8))
    if image.mode in ("RGB", "L", "CMYK") and "transparency" not in image.info:
        return image.convert("RGB")
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("RGB")


def lay_out(size, preprocessing):
    """The size that an image is resized to, and where its corner then lies in the model's input."""
    image_size, mode = preprocessing["imageSize"], preprocessing["cropMode"]
    side = image_size if mode == "letterbox" else max(1, int(image_size / preprocessing["cropPct"]))
    if mode == "squash":
        resized = [side, side]
    elif mode == "center":
        resized = [int(side * length / min(size)) for length in size]
    else:
        resized = [max(1, round(length / (max(size) / side))) for length in size]
    if mode == "letterbox":
        return resized, [0, 0]
    return resized, [(image_size - n) // 2 if n < image_size else -round((n - image_size) / 2) for n in resized]


def preprocess(image, preprocessing):
    """From an RGB image to a float32 array of [3, size, size] values between 0 and 255."""
    side = preprocessing["imageSize"]
    (width, height), (left, top) = lay_out(image.size, preprocessing)
    resized = image.resize((width, height), Image.Resampling[preprocessing["interpolation"].upper()])
    mean = np.array(preprocessing["mean"]) * 255
    filler = {"letterbox": mean, "border": mean.round()}.get(preprocessing["cropMode"], 0)
    pixels = np.full((side, side, 3), filler, np.float32)
    visible = np.asarray(resized)[max(0, -top):side - top, max(0, -left):side - left]
    pixels[max(0, top):top + height, max(0, left):left + width] = visible
    return pixels.transpose(2, 0, 1)


def normalize(pixels, preprocessing):
    """For PyTorch models only: the ONNX and TF.js graphs do this themselves."""
    mean, std = (np.array(preprocessing[key], np.float32).reshape(3, 1, 1) for key in ("mean", "std"))
    return (pixels / 255 - mean) / std
