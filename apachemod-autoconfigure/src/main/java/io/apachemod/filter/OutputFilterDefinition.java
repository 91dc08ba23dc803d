package io.apachemod.filter;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

import org.springframework.util.Assert;

import io.apachemod.request.Request;

/**
 * The bean that registers an output filter under a name. Each method that refines it
 * returns a new one.
 */
public final class OutputFilterDefinition {

	/**
	 * The {@link #order(int) order} of compression among the
	 * {@link FilterType#CONTENT_SET} filters. The cache stands directly before it, so
	 * what comes from here on runs on a hit too.
	 */
	public static final int CODING_ORDER = 1_000_000;

	private final String name;

	private final FilterType type;

	private final Function<Request, OutputFilter> factory;

	private Set<ProtocolFlag> flags = Set.of();

	private int order;

	private Predicate<Request> condition = (request) -> true;

	private Consumer<Request> init = (request) -> {
	};

	private OutputFilterDefinition(String name, FilterType type, Function<Request, OutputFilter> factory) {
		Assert.hasText(name, "'name' must not be empty");
		this.name = name;
		this.type = type;
		this.factory = factory;
	}

	/**
	 * Defines a filter that changes content. Unless {@link #protocol} says otherwise, it
	 * is taken to {@link ProtocolFlag#CHANGE_LENGTH change the length}, which is always
	 * safe.
	 */
	public static OutputFilterDefinition resource(String name, Function<Request, OutputFilter> factory) {
		return of(name, FilterType.RESOURCE, factory).protocol(ProtocolFlag.CHANGE_LENGTH);
	}

	/**
	 * Defines a filter, with no protocol flags.
	 * @param factory is called for each installation when the first brigade reaches it,
	 * so it sees the status and the response headers
	 */
	public static OutputFilterDefinition of(String name, FilterType type, Function<Request, OutputFilter> factory) {
		return new OutputFilterDefinition(name, type, factory);
	}

	/** Says all that the filter does to a response. */
	public OutputFilterDefinition protocol(ProtocolFlag... flags) {
		return with((copy) -> copy.flags = Set.copyOf(List.of(flags)));
	}

	/**
	 * Orders the filter within its type: lower is nearer the handler. The default is
	 * zero, and ties go by insertion.
	 */
	public OutputFilterDefinition order(int order) {
		return with((copy) -> copy.order = order);
	}

	/**
	 * Runs the filter only where the condition holds when the first brigade reaches it.
	 */
	public OutputFilterDefinition when(Predicate<Request> condition) {
		return with((copy) -> copy.condition = this.condition.and(condition));
	}

	/**
	 * Gives an action that runs after insert_filter where the filter is placed, while the
	 * request can still be changed.
	 */
	public OutputFilterDefinition onInit(Consumer<Request> init) {
		return with((copy) -> copy.init = this.init.andThen(init));
	}

	private OutputFilterDefinition with(Consumer<OutputFilterDefinition> change) {
		OutputFilterDefinition copy = new OutputFilterDefinition(this.name, this.type, this.factory);
		copy.flags = this.flags;
		copy.order = this.order;
		copy.condition = this.condition;
		copy.init = this.init;
		change.accept(copy);
		return copy;
	}

	/** Returns the name. */
	public String name() {
		return this.name;
	}

	/** Returns the type. */
	public FilterType type() {
		return this.type;
	}

	/** Returns the order within the type. */
	public int order() {
		return this.order;
	}

	/** Returns the protocol flags. */
	public Set<ProtocolFlag> flags() {
		return this.flags;
	}

	/** Tells whether the filter's own condition holds. */
	public boolean appliesTo(Request request) {
		return this.condition.test(request);
	}

	/** Runs the init action. */
	public void init(Request request) {
		this.init.accept(request);
	}

	/** Creates an installation. */
	public OutputFilter create(Request request) {
		return this.factory.apply(request);
	}

}
