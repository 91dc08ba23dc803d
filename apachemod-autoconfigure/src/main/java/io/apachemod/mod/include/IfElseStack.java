package io.apachemod.mod.include;

/**
 * Which branch of the open {@code if} elements is shown. Those around a shown branch are
 * all shown, and those in a hidden one are only counted, so depth costs no memory.
 */
final class IfElseStack {

	private boolean shown = true;

	private boolean settled = true;

	private long hiddenLevels;

	boolean isShown() {
		return this.shown;
	}

	/**
	 * Enters an {@code if}.
	 * @return whether its condition counts
	 */
	boolean open() {
		if (!this.shown) {
			this.hiddenLevels++;
			return false;
		}
		this.shown = false;
		return true;
	}

	/**
	 * Enters an {@code elif} or {@code else}.
	 * @return whether its condition counts
	 */
	boolean next() {
		if (this.hiddenLevels > 0) {
			return false;
		}
		boolean open = !this.settled;
		this.shown = false;
		this.settled = true;
		return open;
	}

	/** Takes the result of a condition. If that failed instead, no branch is shown. */
	void decide(boolean holds) {
		this.shown = holds;
		this.settled = holds;
	}

	void close() {
		if (this.hiddenLevels > 0) {
			this.hiddenLevels--;
		}
		else {
			decide(true);
		}
	}

}
