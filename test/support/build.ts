import { execSync } from 'node:child_process';

/** The command-line tests run what users run: the built bin. */
export default function build() {
  execSync('npm run --silent compile', { stdio: 'inherit' });
}
