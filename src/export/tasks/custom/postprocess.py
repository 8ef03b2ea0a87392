def postprocess(outputs, _size, _classes, _settings):
    """From the model's outputs for one image, by name, to what is printed for it."""
    return {name: values.ravel().tolist() for name, values in outputs.items()}
