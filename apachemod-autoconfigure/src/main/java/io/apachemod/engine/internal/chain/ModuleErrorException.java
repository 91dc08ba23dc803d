package io.apachemod.engine.internal.chain;

/**
 * Carries an {@link Error} that a hook, a filter or a controller threw. Reactor takes
 * some for fatal, such as a missing class or a regular expression's stack overflow, and
 * tells no subscriber, which would leave the request unanswered.
 */
public final class ModuleErrorException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	public ModuleErrorException(Error cause) {
		super(cause);
	}

}
