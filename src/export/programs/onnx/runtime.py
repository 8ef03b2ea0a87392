import onnxruntime


def load_model(folder, _settings):
    """Gives a function from [batch, 3, size, size] values between 0 and 255 to the outputs by name."""
    session = onnxruntime.InferenceSession(str(folder / "model.onnx"), providers=["CPUExecutionProvider"])
    names = [output.name for output in session.get_outputs()]
    return lambda images: dict(zip(names, session.run(names, {"images": images})))
