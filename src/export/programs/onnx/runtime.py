import onnxruntime


def load_model(folder, _settings):
    """Gives a function from [batch, 3, size, size] values between 0 and 255 to the list of outputs."""
    session = onnxruntime.InferenceSession(str(folder / "model.onnx"), providers=["CPUExecutionProvider"])
    return lambda images: session.run(None, {"images": images})
