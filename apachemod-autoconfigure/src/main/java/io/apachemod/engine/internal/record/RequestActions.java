package io.apachemod.engine.internal.record;

import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

import reactor.core.publisher.Mono;

import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;

/**
 * What a module can ask of a request that takes more than its state. The cycle does it.
 */
public interface RequestActions {

	/** Runs the insert_filter phase. */
	void insertFilters(RequestRecord request);

	/** Tells whether a handler's response gives way to the error page of its status. */
	boolean overrides(int status);

	/**
	 * Looks a subrequest up, through fixups.
	 * @param asClients whether it is judged as if the client had sent it
	 */
	Mono<Subrequest> lookUp(RequestRecord main, String uri, boolean asClients);

	void repeatInBackground(Consumer<Request> setUp);

	void outlastClient(BooleanSupplier wanted);

}
