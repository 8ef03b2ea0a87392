import { create } from 'zustand';

/** The lowest score at which a detector's boxes are shown. */
export const useScoreThreshold = create<{ threshold: number }>(() => ({ threshold: 0.3 }));

export function setScoreThreshold(threshold: number): void {
  useScoreThreshold.setState({ threshold });
}
