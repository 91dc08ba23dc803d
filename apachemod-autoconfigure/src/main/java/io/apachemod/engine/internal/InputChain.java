package io.apachemod.engine.internal;

import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeReader;
import io.apachemod.config.CoreSettings;
import io.apachemod.filter.InputFilter;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.request.Filters;
import io.apachemod.request.Request;

/**
 * The way of a request body: the size limit, and then each filter with a reader before
 * it.
 */
final class InputChain implements Filters {

	private final Request request;

	private final Transport transport;

	private final FilterRegistry registry;

	private final List<Link> links = new ArrayList<>(0);

	private final List<String> carriedOver = new ArrayList<>(0);

	private final long declaredLength;

	private @Nullable BrigadeReader reader;

	private boolean open;

	private long received;

	InputChain(Request request, Transport transport, FilterRegistry registry) {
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
	void open() {
		requireWithinLimit(this.declaredLength);
		for (int i = this.open ? -1 : this.links.size() - 1; i >= 0; i--) {
			this.links.get(i).install();
		}
		this.open = true;
	}

	/**
	 * The body outlasts an internal redirect, so a filter that is placed again must not
	 * run twice.
	 */
	void carryOver() {
		this.carriedOver.clear();
		this.carriedOver.addAll(names());
	}

	/**
	 * Tells whether the body can go to the application as it comes: nobody has touched
	 * it, and it cannot outgrow its limit.
	 */
	boolean isUntouched() {
		return this.reader == null && this.declaredLength >= 0;
	}

	/** Adds the filters to the request's trace. */
	void report() {
		long in = this.received;
		for (int i = this.links.size() - 1; i >= 0; i--) {
			Link link = this.links.get(i);
			this.request.trace("input filter", link.definition.name()
					+ ((link.bytesOut < 0) ? ": skipped" : ": " + in + " bytes in, " + link.bytesOut + " out"));
			in = (link.bytesOut < 0) ? in : link.bytesOut;
		}
	}

	BrigadeReader reader() {
		if (this.reader == null) {
			this.reader = new BrigadeReader(this::receive);
		}
		return this.reader;
	}

	private Mono<Brigade> receive() {
		requireWithinLimit(Math.max(this.declaredLength, this.received));
		return this.transport.receive().doOnNext((brigade) -> {
			this.received += brigade.length();
			requireWithinLimit(this.received);
		});
	}

	private void requireWithinLimit(long length) {
		long limit = this.request.config().get(CoreSettings.LIMIT_REQUEST_BODY).toBytes();
		if (limit > 0 && length > limit) {
			throw new ResponseStatusException(HttpStatus.CONTENT_TOO_LARGE,
					"The request body is larger than " + limit + " bytes.");
		}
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
				InputFilter filter = this.definition.create(request);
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
