/** Whether a licence's name, such as `cc-by-nc-4.0`, rules out commercial use. */
export function isNonCommercial(licence: string): boolean {
  return /-nc\b|non-?commercial/i.test(licence);
}
