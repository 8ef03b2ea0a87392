/** A backbone's state-dict shapes with timm's classifier added, as timm's figures list them. */
export function shapesWithClassifier(backbone, classes) {
  const classifier = backbone.classifierKeys.flatMap((key) => [
    [`${key}.weight`, [classes, backbone.numFeatures]],
    [`${key}.bias`, [classes]],
  ]);
  return Object.fromEntries([...[...backbone.namedState()].map(([key, { shape }]) => [key, shape]), ...classifier]);
}
