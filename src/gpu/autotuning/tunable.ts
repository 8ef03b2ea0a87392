export interface NamedVariant {
  name: string;
}

/** A launch that several variants of a kernel can do. */
export interface Tunable<Variant extends NamedVariant = NamedVariant> {
  shapeClass: string;
  flops: number;
  /** The most promising first. */
  candidates: Variant[];
  /** Allocates blank operands for about this share of the work, and returns what launches a variant on them. */
  prepare(share: number): (variant: Variant) => void;
}

/** A class of shapes that a dry run came across, with the work that it does in a step. */
export interface PendingChoice {
  tunable: Tunable;
  /** Runs `work` at the precision that the step had. */
  inContext<T>(work: () => T): T;
  totalFlops: number;
}
