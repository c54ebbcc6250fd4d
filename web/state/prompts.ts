// What the page has to tell or ask, wherever the work began.
import { Store } from "./store.ts";

export type Notice = { kind: "busy" | "done"; text: string } | { kind: "problem"; error: unknown };

export const notice = new Store<Notice | undefined>(undefined);

export interface Question {
  network: string;
  summaries: string[];
  /** What agreeing leads to. */
  next: string;
  answer(isApproved: boolean): void;
}

export const question = new Store<Question | undefined>(undefined);

/** The person said no to a summary. */
export class Cancelled extends Error {}

/** Shows what is about to be done, and throws unless the person agrees. */
export async function seekApproval(asked: Omit<Question, "answer">): Promise<void> {
  question.value?.answer(false);
  const isApproved = await new Promise<boolean>((resolve) => {
    const answer = (given: boolean): void => {
      question.set(undefined);
      resolve(given);
    };
    question.set({ ...asked, answer });
  });
  if (!isApproved) throw new Cancelled();
}
