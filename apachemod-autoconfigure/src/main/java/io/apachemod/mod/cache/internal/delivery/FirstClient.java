package io.apachemod.mod.cache.internal.delivery;

import java.nio.file.Path;

import io.apachemod.bucket.Brigade;
import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.cache.internal.arrival.ArrivalBudget;
import io.apachemod.mod.cache.internal.arrival.ArrivingBody;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.store.disk.DiskSettings;
import io.apachemod.request.Request;

/** The client whose request has gone to the handler, and what it wants of the answer. */
public final class FirstClient {

	private final Request request;

	private final ArrivalBudget budget;

	private final UnconditionalGet widened;

	private boolean wantsLess;

	public FirstClient(Request request, ArrivalBudget budget) {
		this.request = request;
		this.budget = budget;
		this.widened = new UnconditionalGet(request);
	}

	/** Tells whether the handler's answer to this request can be a whole response. */
	public boolean canFill() {
		return this.widened.isPossible() || !this.widened.isWiderThanClients();
	}

	/** Has the handler asked for what the cache can store, if it can be. */
	public void widen() {
		if (this.widened.isPossible()) {
			this.widened.apply();
			this.wantsLess = this.widened.isWiderThanClients();
		}
	}

	public void restore() {
		this.widened.restore();
	}

	/** Tells whether the handler was asked for more than this client wants. */
	public boolean wantsLess() {
		return this.wantsLess;
	}

	/** Tells whether the handler was asked for less than the cache can store. */
	public boolean hasAskedForLess() {
		return !this.wantsLess && this.widened.isWiderThanClients();
	}

	/** Tells whether any other client's body would reach a filter in the same coding. */
	public boolean isCodedForAll(String filter) {
		return this.widened.isCodedForAll(filter);
	}

	/** Returns the filter for a response that is not stored. */
	public OutputFilter unstored() {
		return this.wantsLess ? new UnstoredAnswer(this.request, this.widened, this::newBody) : OutputFilter.PASS;
	}

	/** Returns what the client gets of a body that has come in one piece. */
	public Brigade select(Brigade whole, StoredResponse head) {
		return (this.wantsLess && Selection.isWhole(whole)) ? Selection.of(head).fromWhole(whole, this.request) : whole;
	}

	public ArrivingBody newBody() {
		return new ArrivingBody(this.budget,
				this.request.config()
					.get(DiskSettings.ROOT)
					.orElseGet(() -> Path.of(System.getProperty("java.io.tmpdir"))));
	}

	public FirstReader read(ArrivingBody body, long length, StoredResponse head) {
		return new FirstReader(this.request, body, length, this.wantsLess ? Selection.of(head) : null, this.widened);
	}

}
