/** timm's `crop_pct` for a resize and a centre crop. timm resizes to `floor(crop / share)`, which must give `resize`. */
export function cropShare(crop: number, resize: number): number {
  const share = Math.floor((1e4 * crop) / resize) / 1e4;
  return Math.floor(crop / share) === resize ? share : share - 1e-5;
}
