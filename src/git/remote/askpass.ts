// Carries the questions of git and ssh to this process, and the answers back, through named pipes.
import { closeSync, constants, openSync, writeFileSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Processes } from '../../process/processes.js';

export interface Question {
  from: 'git' | 'ssh';
  /** The value of `GGMAN_ASKER` where it was asked. */
  asker: string;
  /** The process that wants to know. */
  pid: string;
  /** ssh's `SSH_ASKPASS_PROMPT`: `confirm`, `none`, or empty for a question. */
  style: string;
  text: string;
}

const FIELDS = 6;

/** `printf` and `read` are part of the shell, so an answer is in no file and in no argument. */
const scriptFor = (folder: string, from: Question['from']): string => `#!/bin/sh
reply=${folder}/reply.$$
command -p mkfifo -m 600 "$reply" && exec 3<>"$reply" || exit 1
printf '%s\\0' "$reply" ${from} "$GGMAN_ASKER" "$PPID" "$SSH_ASKPASS_PROMPT" "$1" 1<>${folder}/questions
IFS= read -r answer <&3
command -p rm -f "$reply"
case $answer in +*) printf '%s\\n' "\${answer#+}" ;; *) exit 1 ;; esac
`;

function reply(pipe: string, answer: string | undefined): void {
  try {
    const descriptor = openSync(pipe, constants.O_WRONLY | constants.O_NONBLOCK);
    writeSync(descriptor, answer === undefined ? '\n' : `+${answer}\n`);
    closeSync(descriptor);
  } catch {
    // The asker has been ended.
  }
}

/** Puts the programs `askpass-git` and `askpass-ssh` into the folder. The function that it gives stops them. */
export async function serveAskpass(
  folder: string,
  processes: Processes,
  answer: (question: Question) => Promise<string | undefined>,
): Promise<() => void> {
  const questions = `${folder}/questions`;
  await processes.capture({
    program: '/bin/sh',
    args: ['-c', `command -p mkfifo -m 600 ${questions}`],
    cwd: '/',
  });
  for (const from of ['git', 'ssh'] as const)
    writeFileSync(`${folder}/askpass-${from}`, scriptFor(folder, from), { mode: 0o700 });
  processes.reaper.add(`for reply in ${folder}/reply.*; do [ -p "$reply" ] && echo 1<>"$reply"; done`);

  // Open for writing too, the pipe does not end when an asker leaves.
  const pipe = new Socket({
    fd: openSync(questions, constants.O_RDWR | constants.O_NONBLOCK),
    writable: false,
  });
  let fields = [''];
  pipe
    .setEncoding('utf8')
    .unref()
    .on('error', () => {});
  pipe.on('data', (chunk: string) => {
    fields = (fields.join('\0') + chunk).split('\0');
    while (fields.length > FIELDS) {
      const [replyTo = '', from, asker = '', pid = '', style = '', text = ''] = fields.splice(0, FIELDS);
      answer({ from: from === 'git' ? from : 'ssh', asker, pid, style, text }).then(
        (given) => reply(replyTo, given),
        () => reply(replyTo, undefined),
      );
    }
  });
  return () => void pipe.destroy();
}
