package io.apachemod.servlet.internal.dispatch;

/** The part of Spring MVC on whose behalf a request is being read. */
enum Caller {

	/** A handler mapping, with its version resolvers, predicates and own conditions. */
	MAPPING,

	/** A {@code headers} or {@code consumes} condition, of a mapping of any path. */
	CONDITION,

	/** A {@code produces} condition, likewise. */
	PRODUCES,

	/** An interceptor, before or after the handler. One of them does CORS. */
	INTERCEPTOR,

	/** A filter on the way of a forward or an include, which a hit does not pass. */
	FILTER,

	/** Content negotiation, for a handler's result. */
	NEGOTIATION,

	/** A locale resolver, for somebody who wants the locale. */
	LOCALE_RESOLVER,

	/** A handler, a view, or other code of the application's. */
	HANDLER,

	/** What is done for every request, and has no part in the response. */
	ROUTINE;

	/** Tells whether it decides which handler runs, or whether one does. */
	boolean chooses() {
		return this == MAPPING || this == PRODUCES || this == INTERCEPTOR || this == FILTER || this == NEGOTIATION;
	}

}
