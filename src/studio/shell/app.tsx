import type { ReactNode } from 'react';
import { CurrentScreen } from './current-screen';
import { Header } from './header';
import { Overlays } from './overlays';
import './shell.css';

/** The studio: a header, one screen, and whatever floats above them. */
export function App(): ReactNode {
  return (
    <>
      <Header />
      <CurrentScreen />
      <Overlays />
    </>
  );
}
