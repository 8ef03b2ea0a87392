"""Usage: python predict.py IMAGE...

Prints one line of JSON for each image.
"""
import json
import sys
from pathlib import Path

from postprocess import postprocess
from preprocess import open_image, preprocess
from runtime import load_model

FOLDER = Path(__file__).resolve().parent
CLASSES = json.loads((FOLDER / "labels.json").read_bytes())
SETTINGS = json.loads((FOLDER / "inference.json").read_bytes())


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    run = load_model(FOLDER, SETTINGS)
    for file in sys.argv[1:]:
        image = open_image(file)
        outputs = run(preprocess(image, SETTINGS["preprocessing"])[None])
        result = postprocess({name: batch[0] for name, batch in outputs.items()}, image.size, CLASSES, SETTINGS)
        print(json.dumps({"file": file, **result}))


if __name__ == "__main__":
    main()
