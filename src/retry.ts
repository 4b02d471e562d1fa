// Waits out a program that holds a file for a moment, as antivirus, indexing and backup programs do on Windows.

/** A scan of one of a run's files takes well under a second, but may queue behind others on a busy machine. */
const HELD_MILLISECONDS = 10_000;
/** A denial to open a file most often means just that, so it is reported before a person would notice the wait. */
const DENIED_MILLISECONDS = 250;
/** The pauses double up to this, so that a brief hold costs little and a long one is not polled hard. */
const LONGEST_PAUSE_MILLISECONDS = 200;

/** How long to go on trying, by the error's code. */
type Patience = Readonly<Record<string, number | undefined>>;

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';

const retrying =
  (patience: Patience) =>
  <Result>(action: () => Result): Result => {
    for (let waited = 0; ;) {
      try {
        return action();
      } catch (error) {
        if (waited >= (patience[codeOf(error)] ?? 0)) throw error;
      }
      const pause = Math.min(waited + 1, LONGEST_PAUSE_MILLISECONDS);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
      waited += pause;
    }
  };

/** For opening or creating. */
export const retryOpening = retrying({
  EBUSY: HELD_MILLISECONDS,
  EPERM: DENIED_MILLISECONDS,
  EACCES: DENIED_MILLISECONDS,
});

/** For renaming or removing in a folder that has just been written to, where a denial is likely to pass. */
export const retryChanging = retrying({
  EBUSY: HELD_MILLISECONDS,
  EPERM: HELD_MILLISECONDS,
  EACCES: HELD_MILLISECONDS,
});
