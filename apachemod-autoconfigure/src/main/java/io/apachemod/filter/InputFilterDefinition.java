package io.apachemod.filter;

import java.util.function.Function;
import java.util.function.Predicate;

import org.springframework.util.Assert;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.request.Request;

/**
 * The bean that registers an input filter under a name. Where the filter runs, the
 * request's {@code Content-Length} is removed, unless the filter is known to
 * {@link #keepingLength() keep} it.
 */
public final class InputFilterDefinition {

	private final String name;

	private final FilterType type;

	private final Function<Request, InputFilter> factory;

	private final Predicate<Request> condition;

	private final boolean keepsLength;

	private InputFilterDefinition(String name, FilterType type, Function<Request, InputFilter> factory,
			Predicate<Request> condition, boolean keepsLength) {
		this.keepsLength = keepsLength;
		Assert.hasText(name, "'name' must not be empty");
		this.name = name;
		this.type = type;
		this.factory = factory;
		this.condition = condition;
	}

	/** Defines a filter of the type {@link FilterType#RESOURCE}. */
	public static InputFilterDefinition resource(String name, Function<Request, InputFilter> factory) {
		return of(name, FilterType.RESOURCE, factory);
	}

	/**
	 * Defines a filter.
	 * @param factory is called for each installation, before the handler. It may change
	 * the request headers, or refuse the request with a {@link ResponseStatusException}
	 */
	public static InputFilterDefinition of(String name, FilterType type, Function<Request, InputFilter> factory) {
		return new InputFilterDefinition(name, type, factory, (request) -> true, false);
	}

	/** Returns a definition whose filter runs only where the condition holds. */
	public InputFilterDefinition when(Predicate<Request> condition) {
		return new InputFilterDefinition(this.name, this.type, this.factory, this.condition.and(condition),
				this.keepsLength);
	}

	/** Returns a definition whose filter gives as many bytes as it takes. */
	public InputFilterDefinition keepingLength() {
		return new InputFilterDefinition(this.name, this.type, this.factory, this.condition, true);
	}

	/** Tells whether the filter gives as many bytes as it takes. */
	public boolean keepsLength() {
		return this.keepsLength;
	}

	/** Returns the name. */
	public String name() {
		return this.name;
	}

	/** Returns the type. */
	public FilterType type() {
		return this.type;
	}

	/** Tells whether the filter runs for a request. */
	public boolean appliesTo(Request request) {
		return this.condition.test(request);
	}

	/** Creates an installation. */
	public InputFilter create(Request request) {
		return this.factory.apply(request);
	}

}
