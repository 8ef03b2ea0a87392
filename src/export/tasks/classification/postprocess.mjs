/** From one image's logits to its labels and their probabilities. */
export function postprocess(outputs, _image, classes, settings) {
  const logits = [...outputs.logits];
  const ranking = [...logits.keys()].sort((a, b) => logits[b] - logits[a]);
  const [best] = ranking;
  const powers = logits.map((logit) => Math.exp(logit - logits[best]));
  const total = powers.reduce((a, b) => a + b);
  const scores = logits.map((logit, index) =>
    settings.activation === 'sigmoid' ? 1 / (1 + Math.exp(-logit)) : powers[index] / total,
  );
  const present = settings.multiLabel ? ranking.filter((index) => scores[index] > settings.threshold) : [best];
  return {
    label: classes[best],
    score: scores[best],
    labels: present.map((index) => classes[index]),
    scores: Object.fromEntries(classes.map((name, index) => [name, scores[index]])),
  };
}
