package io.apachemod.engine.internal.chain;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeReader;
import io.apachemod.config.Config;
import io.apachemod.config.CoreSettings;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.filter.InputFilter;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.request.Filters;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.HttpdDefaults;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * The way of a request body: the size limit, and then each filter with a reader before
 * it.
 */
public final class InputChain implements Filters {

	/**
	 * The highest limit under which a body of unknown length is held until it is whole.
	 */
	private static final long MOST_HELD = 64 * 1024;

	/** A client may wait for an answer before it sends the rest of these. */
	private static final Pattern DIALOGUE = Pattern
		.compile("application/(x-ndjson|jsonl|stream\\+.*|grpc.*)|text/event-stream");

	private final Request request;

	private final Transport transport;

	private final FilterRegistry registry;

	private final List<Link> links = new ArrayList<>(0);

	private final List<String> carriedOver = new ArrayList<>(0);

	private final long declaredLength;

	private @Nullable BrigadeReader reader;

	private boolean open;

	private boolean decoded;

	private long received;

	private volatile boolean asked;

	public InputChain(Request request, Transport transport, FilterRegistry registry) {
		this.request = request;
		this.transport = transport;
		this.registry = registry;
		this.declaredLength = request.headersIn().declaredLength();
	}

	@Override
	public void add(String name) {
		Link link = new Link(this.registry.input(name, this.request.config()));
		if (this.carriedOver.remove(link.definition.name())) {
			return;
		}
		int index = 0;
		while (!this.open && index < this.links.size()
				&& this.links.get(index).definition.type().compareTo(link.definition.type()) <= 0) {
			index++;
		}
		this.links.add(index, link);
		if (this.open) {
			link.install();
		}
	}

	@Override
	public boolean remove(String name) {
		return this.links.removeIf((link) -> {
			link.removed |= link.definition.name().equalsIgnoreCase(name);
			return link.removed;
		});
	}

	@Override
	public List<String> names() {
		return this.links.stream().map((link) -> link.definition.name()).toList();
	}

	/** Refuses a body that is known to be too large, and installs the filters. */
	public void open() {
		requireWithinLimit(this.declaredLength);
		for (int i = this.open ? -1 : this.links.size() - 1; i >= 0; i--) {
			this.links.get(i).install();
		}
		this.open = true;
		// A decoder brings the default limit into force
		requireWithinLimit(this.declaredLength);
	}

	/**
	 * Finds out whether a body of unknown length is too large before any handler acts on
	 * the request, where the limit is low enough to hold that much.
	 */
	public Mono<Void> measure() {
		long limit = writtenLimit();
		// The proxy reads every body, and an upstream may answer while it arrives
		if (limit == 0 || limit > MOST_HELD || this.asked || !isChunked() || isProxied()
				|| DIALOGUE.matcher(this.request.headersIn().mediaType()).matches()) {
			return Mono.empty();
		}
		return reader().peek(limit + 1).doOnNext(Brigade::clear).then();
	}

	/**
	 * Holds a body that nobody has read to its limit too, as httpd does before it
	 * answers.
	 */
	public Mono<Void> discardUnread(int status) {
		if (writtenLimit() == 0 || this.asked || status == 413) {
			return Mono.empty();
		}
		// A client that waits to be asked for its body is not asked in order to be
		// refused
		if (status >= 300 && this.request.headersIn().containsHeader(HttpHeaders.EXPECT)) {
			return Mono.empty();
		}
		return Mono.defer(() -> {
			requireWithinLimit(this.declaredLength);
			return isChunked() ? reader().stream().doOnNext(Brigade::clear).then() : Mono.empty();
		});
	}

	/** The default is no rule of the user's, and holds up no response. */
	private long writtenLimit() {
		Config config = this.request.config();
		return (config.isSet(CoreSettings.LIMIT_REQUEST_BODY) && this.request.main() == null
				&& (this.declaredLength > 0 || isChunked())) ? config.get(CoreSettings.LIMIT_REQUEST_BODY).toBytes()
						: 0;
	}

	/** Netty gives an HTTP/2 body of unknown length this header too. */
	private boolean isChunked() {
		return this.declaredLength < 0 && this.transport.head().headers().containsHeader(HttpHeaders.TRANSFER_ENCODING);
	}

	/**
	 * The body outlasts an internal redirect, so a filter that is placed again must not
	 * run twice.
	 */
	public void carryOver() {
		this.carriedOver.clear();
		this.carriedOver.addAll(names());
	}

	/**
	 * Tells whether the body can go to the application as it comes: nobody has touched
	 * it, and it cannot outgrow its limit.
	 */
	public boolean isUntouched() {
		return this.reader == null && (this.declaredLength >= 0 || !isLimited()
				|| (!isChunked() && this.request.protocol().startsWith("HTTP/1")));
	}

	/** Adds the filters to the request's trace. */
	public void report() {
		long in = this.received;
		for (int i = this.links.size() - 1; i >= 0; i--) {
			Link link = this.links.get(i);
			this.request.trace("input filter", link.definition.name()
					+ ((link.bytesOut < 0) ? ": skipped" : ": " + in + " bytes in, " + link.bytesOut + " out"));
			in = (link.bytesOut < 0) ? in : link.bytesOut;
		}
	}

	public BrigadeReader reader() {
		if (this.reader == null) {
			this.reader = new BrigadeReader(this::receive);
		}
		return this.reader;
	}

	private Mono<Brigade> receive() {
		this.asked = true;
		requireWithinLimit(Math.max(this.declaredLength, this.received));
		return this.transport.receive().doOnNext((brigade) -> {
			this.received += brigade.length();
			requireWithinLimit(this.received);
		});
	}

	private void requireWithinLimit(long length) {
		long limit = this.request.config().get(CoreSettings.LIMIT_REQUEST_BODY).toBytes();
		if (limit > 0 && length > limit && isLimited()) {
			throw new ResponseStatusException(HttpStatus.CONTENT_TOO_LARGE,
					"The request body is larger than " + limit + " bytes.");
		}
	}

	/** The default is httpd's, and leaves an application's own uploads alone. */
	private boolean isLimited() {
		return this.request.config().isSet(CoreSettings.LIMIT_REQUEST_BODY) || HttpdDefaults.holdFor(this.request)
				|| isProxied() || this.decoded;
	}

	private boolean isProxied() {
		return StringUtils.startsWithIgnoreCase(this.request.handler(), ProxyHandover.HANDLER_PREFIX);
	}

	private final class Link {

		private final InputFilterDefinition definition;

		private boolean removed;

		private long bytesOut = -1;

		Link(InputFilterDefinition definition) {
			this.definition = definition;
		}

		void install() {
			Request request = InputChain.this.request;
			if (this.definition.appliesTo(request)) {
				// A decoder takes the header away
				boolean encoded = request.headersIn().containsHeader(HttpHeaders.CONTENT_ENCODING);
				InputFilter filter = this.definition.create(request);
				InputChain.this.decoded |= encoded && !request.headersIn().containsHeader(HttpHeaders.CONTENT_ENCODING);
				BrigadeReader upstream = reader();
				if (!this.definition.keepsLength()) {
					request.headersIn().unset(HttpHeaders.CONTENT_LENGTH);
				}
				InputChain.this.reader = new BrigadeReader(() -> (this.removed ? upstream.read()
						: read(filter, upstream))
					.doOnNext((brigade) -> this.bytesOut = Math.max(0, this.bytesOut) + Math.max(0, brigade.length())));
			}
		}

		private static Mono<Brigade> read(InputFilter filter, BrigadeReader upstream) {
			try {
				return filter.read(upstream);
			}
			catch (Error ex) {
				throw new ModuleErrorException(ex);
			}
		}

	}

}
