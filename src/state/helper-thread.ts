// The entry point of a helper thread, which answers questions about the state of repositories. It starts no
// process. A question that needs git goes back unanswered, and the main thread then answers it.
import { type Context, type ContextOptions, createContext } from '../context/context.js';
import { Git } from '../git/git.js';
import { serve } from '../iter/helper-threads.js';
import { which } from '../process/which.js';
import { answer, type Question } from './questions.js';

serve<Question, ContextOptions>((options) => {
  let hasNeededGit = false;

  function refuseToStartGit(): never {
    hasNeededGit = true;
    throw new Error('only the main thread may start git');
  }

  // The thread still looks for git, because the in-process reader behaves differently where there is none.
  const findGit = (): string | undefined => which('git', context.env, context.cwd);
  const context: Context = createContext(options, { git: new Git(findGit, refuseToStartGit, '') });
  // Reading this member loads the reader's code while the main thread still scans, and not during the first job.
  void context.readers;

  return async (question) => {
    hasNeededGit = false;
    const result = await answer(context, question);
    // A check may have caught the refusal as if git had failed, and then its result is wrong.
    return hasNeededGit ? undefined : result;
  };
});
