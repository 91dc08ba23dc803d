package io.apachemod.engine.internal.chain;

import java.io.EOFException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.BrigadeWriter;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.MediaTypePatterns;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.request.OutputFilters;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.Variance;
import io.apachemod.support.internal.response.BodyNotWantedException;
import io.apachemod.support.internal.response.SharedBody;

/**
 * The way of a response body: the placed filters in their order, and then the
 * {@link CoreOutputFilter}.
 */
public final class OutputChain implements OutputFilters {

	private final Request request;

	private final Transport transport;

	private final FilterRegistry registry;

	private final HandlerHeaderTracker headerTracker;

	private final InputChain input;

	private final Runnable insertFilterPhase;

	private final IntPredicate overrides;

	private final Function<ResponseAttempt, CoreOutputFilter> ends;

	private final List<PlacedOutputFilter> links = new ArrayList<>(4);

	private CoreOutputFilter end;

	private ResponseAttempt attempt = new ResponseAttempt();

	private @Nullable BrigadeWriter writer;

	/** The headers that the filters began with; {@code null} until data flows. */
	private @Nullable List<HandlerHeaderTracker.Header> headersAtStart;

	private ContentLengthCheck handlerLength = new ContentLengthCheck(-1, "");

	private HttpHeaders errHeadersAtStart = HttpHeaders.EMPTY;

	private int keptStatus;

	/** The status of a handler's response that is being dropped for a page, or zero. */
	private int overridden;

	private boolean inserted;

	private boolean initialised;

	private boolean ended;

	private @Nullable PlacedOutputFilter culprit;

	private volatile @Nullable Throwable failure;

	public OutputChain(Request request, Transport transport, FilterRegistry registry,
			HandlerHeaderTracker headerTracker, InputChain input, Runnable insertFilterPhase, IntPredicate overrides,
			Function<ResponseAttempt, CoreOutputFilter> ends) {
		this.request = request;
		this.transport = transport;
		this.registry = registry;
		this.headerTracker = headerTracker;
		this.input = input;
		this.insertFilterPhase = insertFilterPhase;
		this.overrides = overrides;
		this.ends = ends;
		this.end = ends.apply(this.attempt);
	}

	/** Spring takes this exception for a client that has left, and logs no error. */
	static Mono<Void> requestEnded() {
		return Mono.error(new EOFException("The request has ended"));
	}

	@Override
	public void add(String name) {
		place(this.registry.output(name, this.request.config()), null);
	}

	@Override
	public void addByType(String name, Predicate<String> given) {
		OutputFilterDefinition definition = this.registry.output(name, this.request.config());
		Predicate<String> types = (given instanceof MediaTypePatterns patterns
				&& definition.order() == OutputFilterDefinition.CODING_ORDER) ? patterns.forCodings() : given;
		for (PlacedOutputFilter link : this.links) {
			if (link.isNamed(name) && link.types != null) {
				link.types = link.types.or(types);
				return;
			}
		}
		place(definition, types);
	}

	void place(OutputFilterDefinition definition, @Nullable Predicate<String> types) {
		PlacedOutputFilter link = new PlacedOutputFilter(definition, types, this, this.request);
		if (this.request.main() != null && link.definition.type() != FilterType.RESOURCE) {
			return;
		}
		int index = this.links.size();
		while (index > 0 && this.links.get(index - 1).follows(link.definition)) {
			index--;
		}
		this.links.add(index, link);
		if (this.initialised) {
			link.init();
		}
	}

	@Override
	public boolean remove(String name) {
		List<PlacedOutputFilter> named = this.links.stream().filter((link) -> link.isNamed(name)).toList();
		named.forEach(PlacedOutputFilter::remove);
		return !named.isEmpty();
	}

	@Override
	public List<String> names() {
		List<String> names = new ArrayList<>(this.links.size());
		for (PlacedOutputFilter link : this.links) {
			if (!link.removed) {
				names.add(link.definition.name());
			}
		}
		return Collections.unmodifiableList(names);
	}

	@Override
	public boolean applies(String name) {
		for (PlacedOutputFilter link : this.links) {
			if (link.isNamed(name) && link.applies()) {
				return true;
			}
		}
		return false;
	}

	@Override
	public void startAt(String name) {
		Assert.isTrue(this.links.stream().anyMatch((link) -> link.isNamed(name)),
				() -> "The filter " + name + " is not placed");
		for (int i = 0; !this.links.get(i).isNamed(name); i++) {
			this.links.get(i).bypass();
		}
	}

	public void skipContentFilters() {
		for (PlacedOutputFilter link : this.links) {
			if (link.definition.type().compareTo(FilterType.PROTOCOL) < 0) {
				link.bypass();
			}
		}
	}

	@Override
	public boolean changesContent() {
		return this.links.stream()
			.anyMatch((link) -> !link.removed && link.definition.type() == FilterType.RESOURCE && link.applies());
	}

	@Override
	public void insert() {
		if (!this.inserted) {
			this.inserted = true;
			this.insertFilterPhase.run();
			List<PlacedOutputFilter> placed = List.copyOf(this.links);
			this.initialised = true;
			placed.forEach(PlacedOutputFilter::init);
		}
	}

	/**
	 * An error document keeps its status, also where a controller answers it with a 200.
	 */
	public void keepStatus(int status) {
		this.keptStatus = status;
	}

	public BrigadeWriter writer() {
		if (this.writer == null) {
			this.writer = new BrigadeWriter(this::pass);
		}
		return this.writer;
	}

	public boolean hasStarted() {
		return this.headersAtStart != null;
	}

	/** The cache may have the handler answer a HEAD as it would a GET. */
	boolean wantsBody() {
		return this.end.wantsBody() || (this.end.statusHasBody() && HttpMethod.GET.equals(this.request.method()));
	}

	public boolean hasEnded() {
		return this.ended;
	}

	/**
	 * Tells whether a filter could be holding bytes back that the client is waiting for.
	 */
	public boolean mayHoldBack() {
		return !this.handlerLength.isDeclared() && after(null) != this.end;
	}

	/** Adds the filters to the request's trace. */
	public void report() {
		this.links.forEach((link) -> this.request.trace("filter", link.toString()));
	}

	ResponseAttempt attempt() {
		return this.attempt;
	}

	/** Lets nothing more of this body leave, whoever still passes it on. */
	public void giveUp() {
		this.attempt.giveUp();
		SharedBody shared = SharedBody.of(this.request);
		if (shared != null) {
			shared.givenUp();
		}
	}

	/** Returns the status for which an error page is still to be sent, or zero. */
	public int overridden() {
		return this.overridden;
	}

	public boolean hasCulprit() {
		return this.culprit != null;
	}

	public @Nullable Throwable failure() {
		return this.failure;
	}

	public long bytesSent() {
		return this.end.bytesSent();
	}

	/**
	 * Forgets a body of which nothing has left, so that an error page can take its place.
	 * A filter that failed stays out.
	 */
	public void restart() {
		giveUp();
		this.attempt = new ResponseAttempt();
		if (this.headersAtStart != null) {
			this.headerTracker.restore(this.headersAtStart);
			this.request.errHeadersOut().clear();
			this.request.errHeadersOut().putAll(this.errHeadersAtStart);
			this.request.headersOut().unset(HttpHeaders.CONTENT_LENGTH);
		}
		if (this.culprit != null) {
			this.culprit.removed = true;
		}
		this.links.forEach(PlacedOutputFilter::reset);
		this.end = this.ends.apply(this.attempt);
		this.writer = null;
		this.headersAtStart = null;
		this.overridden = 0;
		this.ended = false;
		this.culprit = null;
		this.failure = null;
	}

	/**
	 * An error comes back up through every link; the first to see it is nearest its
	 * cause.
	 */
	void blame(PlacedOutputFilter link) {
		if (this.culprit == null && !this.end.hasFailed()) {
			this.culprit = link;
		}
	}

	BrigadeSink after(@Nullable PlacedOutputFilter link) {
		for (int i = (link != null) ? this.links.indexOf(link) + 1 : 0; i < this.links.size(); i++) {
			if (!this.links.get(i).isIdle()) {
				return this.links.get(i);
			}
		}
		return this.end;
	}

	private Mono<Void> pass(Brigade brigade) {
		Throwable failure = this.failure;
		if (failure != null) {
			return Mono.error(failure);
		}
		if (this.overridden == 0 && !hasStarted() && isOverridden()) {
			this.overridden = this.request.status();
			this.ended = true;
		}
		if (this.overridden != 0) {
			boolean whole = brigade.hasEos();
			brigade.clear();
			return whole ? Mono.empty() : Mono.error(BodyNotWantedException::new);
		}
		Mono<Void> passed = hasStarted() ? Step.of(() -> enter(brigade)) : Step.inTurn(beforeStart(brigade), () -> {
			start();
			return enter(brigade);
		});
		return Step.reporting(passed, (ex) -> this.failure = ex);
	}

	/** An error document's own request begins with the status of the error. */
	private boolean isOverridden() {
		int status = this.request.status();
		return this.overrides.test(status) && this.request.main() == null && status != this.keptStatus
				&& !this.request.isErrorPage();
	}

	private Mono<Void> beforeStart(Brigade first) {
		// Whoever is still writing may yet read the request's body
		return (first.hasEos() && this.keptStatus == 0 && !this.request.isErrorPage())
				? Step.inTurn(this.input.discardUnread(this.request.status()), this.transport::beforeOutput)
				: this.transport.beforeOutput();
	}

	private void start() {
		if (this.keptStatus != 0 && this.request.status() == 200) {
			this.request.status(this.keptStatus);
		}
		// Spring's handler of resources leaves the length of the whole file on these
		if (this.request.status() == 416 || (this.request.status() == 206
				&& this.request.headersOut().mediaType().equals("multipart/byteranges"))) {
			this.request.headersOut().unset(HttpHeaders.CONTENT_LENGTH);
		}
		if (!this.request.errHeadersOut().isEmpty()) {
			this.errHeadersAtStart = HttpHeaders.copyOf(this.request.errHeadersOut());
		}
		if (this.keptStatus == 0 && !this.request.isErrorPage()) {
			Variance.restoreVary(this.request);
		}
		this.headerTracker.handlerTurn();
		this.headersAtStart = this.headerTracker.snapshot();
		this.handlerLength = new ContentLengthCheck(
				this.end.wantsBody() ? this.request.headersOut().declaredLength() : -1, "The handler");
	}

	private Mono<Void> enter(Brigade brigade) {
		if (this.ended) {
			Assert.state(brigade.length() == 0, "The response has already ended");
			return Mono.empty();
		}
		if (this.handlerLength.isDeclared() && brigade.length() == Bucket.UNKNOWN_LENGTH) {
			return brigade.drain(this::enter);
		}
		if (!brigade.hasError()) {
			this.handlerLength.count(brigade);
		}
		this.ended = brigade.hasEos();
		Mono<Void> passed = after(null).pass(brigade);
		return this.ended ? Step.inTurn(passed, this::requireEnd) : passed;
	}

	private Mono<Void> requireEnd() {
		if (this.end.hasEnded()) {
			return Mono.empty();
		}
		this.culprit = this.links.stream()
			.filter(PlacedOutputFilter::hasEnded)
			.reduce((first, last) -> last)
			.orElse(null);
		throw new IllegalStateException("The filter "
				+ ((this.culprit != null) ? this.culprit.definition.name() : "chain") + " did not pass on EOS");
	}

}
