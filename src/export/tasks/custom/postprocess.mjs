/** From the model's outputs for one image, by name, to what is printed for it. */
export function postprocess(outputs) {
  return Object.fromEntries(Object.entries(outputs).map(([name, values]) => [name, [...values]]));
}
