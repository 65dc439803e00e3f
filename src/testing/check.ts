/** The verdict on one rule. */
export interface Check {
  readonly name: string;
  readonly status: 'pass' | 'fail' | 'skip';
  /** What was found. For a failure, it also has the rule and what was expected. */
  readonly detail: string;
}
