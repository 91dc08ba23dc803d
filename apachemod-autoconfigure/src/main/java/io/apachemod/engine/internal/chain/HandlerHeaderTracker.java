package io.apachemod.engine.internal.chain;

import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.engine.internal.transport.Transport;

/**
 * Keeps the handler's response headers apart from everyone else's. Both write to the same
 * headers, but in turns, so what appears during a turn belongs to whoever has it.
 */
public final class HandlerHeaderTracker {

	private final HttpHeaders headers;

	private final Transport transport;

	private final List<Header> outer = new ArrayList<>();

	private @Nullable List<Header> atStartOfOuterTurn = List.of();

	public HandlerHeaderTracker(HttpHeaders headers, Transport transport) {
		this.transport = transport;
		this.headers = headers;
	}

	/** Gives the turn to hooks of the earlier phases, and to web filters. */
	public void outerTurn() {
		if (this.atStartOfOuterTurn == null) {
			this.atStartOfOuterTurn = snapshot();
		}
	}

	/** Gives the turn to the handler, or to the output filters. */
	public void handlerTurn() {
		if (this.atStartOfOuterTurn != null) {
			this.outer.addAll(without(snapshot(), this.atStartOfOuterTurn));
			this.atStartOfOuterTurn = null;
		}
	}

	public void reset() {
		this.headers.clear();
		this.outer.clear();
		this.atStartOfOuterTurn = List.of();
	}

	public List<Header> handlers() {
		return without((this.atStartOfOuterTurn != null) ? new ArrayList<>(this.atStartOfOuterTurn) : snapshot(),
				this.outer);
	}

	public List<Header> snapshot() {
		List<Header> all = new ArrayList<>();
		this.transport.forEachResponseHeader((name, value) -> all.add(new Header(name, value)));
		return all;
	}

	void restore(List<Header> snapshot) {
		this.headers.clear();
		snapshot.forEach((header) -> this.headers.add(header.name(), header.value()));
	}

	public void drop(List<Header> dropped) {
		if (!dropped.isEmpty()) {
			restore(without(snapshot(), dropped));
		}
	}

	private static List<Header> without(List<Header> headers, List<Header> unwanted) {
		unwanted.forEach(headers::remove);
		return headers;
	}

	public record Header(String name, String value) {

		@Override
		public boolean equals(@Nullable Object other) {
			return other instanceof Header header && this.name.equalsIgnoreCase(header.name)
					&& this.value.equals(header.value);
		}

		@Override
		public int hashCode() {
			return this.value.hashCode();
		}

	}

}
