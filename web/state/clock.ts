import { useEffect, useState } from "preact/hooks";

export const localSeconds = (): number => Date.now() / 1000;

/** This machine's time. The component is drawn again every second. */
export function useSeconds(): number {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 1000);
    return () => clearInterval(timer);
  }, []);
  return localSeconds();
}
