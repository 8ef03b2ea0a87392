import { useLayoutEffect, useState, type RefObject } from 'react';

/** An element's size, and its distance from the top of the page. */
export function usePlacement(element: RefObject<HTMLElement | null>): { width: number; height: number; top: number } {
  const [placement, setPlacement] = useState({ width: 0, height: 0, top: 0 });
  useLayoutEffect(() => {
    const target = element.current!;
    const observer = new ResizeObserver(() => {
      const { clientWidth: width, clientHeight: height } = target;
      setPlacement({ width, height, top: target.getBoundingClientRect().top + scrollY });
    });
    // The body changes size when something above the element appears.
    for (const observed of [target, document.body]) observer.observe(observed);
    return () => observer.disconnect();
  }, [element]);
  return placement;
}
