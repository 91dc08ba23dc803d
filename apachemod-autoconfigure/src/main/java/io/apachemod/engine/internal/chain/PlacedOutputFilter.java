package io.apachemod.engine.internal.chain;

import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaTypeFactory;
import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilter;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.ProtocolFlag;
import io.apachemod.filter.Renditions;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** One placing of an output filter. */
final class PlacedOutputFilter implements BrigadeSink {

	final OutputFilterDefinition definition;

	private final OutputChain chain;

	private final Request request;

	/** The types that the filter is placed for; {@code null} for all. */
	@Nullable Predicate<String> types;

	boolean removed;

	private @Nullable OutputFilter filter;

	private boolean inCall;

	private boolean ended;

	private boolean givenError;

	/** Counted only for a trace; below zero while nothing has come. */
	private long bytesIn = -1;

	private long bytesOut;

	PlacedOutputFilter(OutputFilterDefinition definition, @Nullable Predicate<String> types, OutputChain chain,
			Request request) {
		this.definition = definition;
		this.types = types;
		this.chain = chain;
		this.request = request;
	}

	boolean isNamed(String name) {
		return !this.removed && this.definition.name().equalsIgnoreCase(name);
	}

	boolean follows(OutputFilterDefinition other) {
		int byType = this.definition.type().compareTo(other.type());
		return byType > 0 || (byType == 0 && this.definition.order() > other.order());
	}

	boolean hasEnded() {
		return this.ended;
	}

	boolean isIdle() {
		return this.filter == OutputFilter.PASS;
	}

	void init() {
		this.definition.init(this.request);
		Set<ProtocolFlag> flags = this.definition.flags();
		Table headers = this.request.headersIn();
		if (ProtocolFlagEffects.forbidsRanges(flags) && headers.containsHeader(HttpHeaders.RANGE) && expectsItsType()) {
			headers.unset(HttpHeaders.RANGE);
		}
		// With other methods, If-None-Match guards a write
		if (flags.contains(ProtocolFlag.NO_VALIDATORS)
				&& (this.request.method().equals(HttpMethod.GET) || this.request.method().equals(HttpMethod.HEAD))
				&& expectsItsType()) {
			headers.unset(HttpHeaders.IF_NONE_MATCH);
			headers.unset(HttpHeaders.IF_MODIFIED_SINCE);
		}
	}

	/**
	 * Only a file's type is known before the handler, and ranges of a video must not be
	 * lost to a filter for pages.
	 */
	private boolean expectsItsType() {
		String ofFile = this.request.fileHeaders().mediaType();
		return !ofFile.isEmpty() ? accepts(ofFile)
				: MediaTypeFactory.getMediaType(this.request.path())
					.map((type) -> accepts(type.toString()))
					.orElse(true);
	}

	boolean applies() {
		Set<ProtocolFlag> flags = this.definition.flags();
		return (this.types == null || (accepts(this.request.headersOut().mediaType())
				&& !(this.request.status() == 206 && ProtocolFlagEffects.forbidsRanges(flags))))
				&& !ProtocolFlagEffects.skips(flags, this.request) && this.definition.appliesTo(this.request);
	}

	private boolean accepts(String type) {
		return this.types == null || this.types.test(type);
	}

	void remove() {
		this.removed = true;
		if (this.filter == null || this.inCall) {
			bypass();
		}
	}

	void bypass() {
		this.filter = OutputFilter.PASS;
	}

	/** Makes this link as it was before any data. */
	void reset() {
		this.filter = this.removed ? OutputFilter.PASS : null;
		this.ended = false;
		this.givenError = false;
	}

	@Override
	public Mono<Void> pass(Brigade brigade) {
		Mono<Void> passed;
		try {
			passed = this.request.pool().ifAlive(() -> run(brigade));
		}
		catch (RuntimeException ex) {
			passed = Mono.error(ex);
		}
		catch (Error ex) {
			passed = Mono.error(new ModuleErrorException(ex));
		}
		return (passed != null) ? Step.reporting(passed, (ex) -> this.chain.blame(this)) : OutputChain.requestEnded();
	}

	private Mono<Void> run(Brigade brigade) {
		Assert.state(!this.ended || brigade.length() == 0,
				() -> "Data reached the filter " + this.definition.name() + " after EOS");
		if (this.ended) {
			return Mono.empty();
		}
		if (this.request.isTraced()) {
			this.bytesIn = Math.max(0, this.bytesIn) + Math.max(0, brigade.length());
		}
		this.ended = brigade.hasEos();
		this.givenError |= brigade.hasError();
		ResponseAttempt attempt = this.chain.attempt();
		BrigadeSink next = (passed) -> passOn(passed, attempt);
		this.inCall = true;
		try {
			OutputFilter filter = (this.filter != null) ? this.filter : install(brigade);
			if (this.removed && filter != OutputFilter.PASS) {
				bypass();
				Brigade rest = brigade.takeAll();
				return filter.filter(Brigade.of(Bucket.flush()), next).then(next.pass(rest));
			}
			if (filter != OutputFilter.PASS && ProtocolFlagEffects.changesBody(this.definition.flags())
					&& brigade.first() instanceof Renditions marker) {
				marker.remove();
			}
			return Objects.requireNonNull(filter.filter(brigade, next),
					() -> "The filter " + this.definition.name() + " returned null");
		}
		finally {
			this.inCall = false;
		}
	}

	private OutputFilter install(Brigade first) {
		OutputFilter filter = applies() ? this.definition.create(this.request) : OutputFilter.PASS;
		if (this.removed) {
			filter = OutputFilter.PASS;
		}
		if (filter != OutputFilter.PASS) {
			ProtocolFlagEffects.apply(this.definition.flags(), this.request.headersOut());
		}
		this.filter = isLeftOut(first) ? OutputFilter.PASS : filter;
		return this.filter;
	}

	/**
	 * A handler may leave out a body that nobody will get. Taken for an empty document,
	 * that would fail a parser, or give the length of a bare header and footer.
	 */
	private boolean isLeftOut(Brigade first) {
		return this.definition.type() == FilterType.RESOURCE && ProtocolFlagEffects.changesBody(this.definition.flags())
				&& first.length() == 0 && (first.hasEos() || first.hasFlush()) && !this.chain.wantsBody();
	}

	private Mono<Void> passOn(Brigade brigade, ResponseAttempt attempt) {
		if (!this.givenError && brigade.hasError()) {
			this.chain.blame(this);
		}
		this.bytesOut += this.request.isTraced() ? Math.max(0, brigade.length()) : 0;
		Brigade taken = brigade.takeAll();
		return attempt.step(() -> this.chain.after(this).pass(taken));
	}

	@Override
	public String toString() {
		return this.definition.name() + ": " + ((this.bytesIn < 0) ? "skipped"
				: isIdle() ? "left the body alone" : this.bytesIn + " bytes in, " + this.bytesOut + " out");
	}

}
