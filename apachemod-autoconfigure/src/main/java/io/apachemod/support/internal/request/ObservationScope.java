package io.apachemod.support.internal.request;

import java.util.function.Supplier;

import io.micrometer.observation.Observation;
import io.micrometer.observation.contextpropagation.ObservationThreadLocalAccessor;
import reactor.util.context.Context;

import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/**
 * Makes a request's observation the current one, on whichever thread, so that what is
 * logged has its trace id.
 */
public final class ObservationScope {

	private static final PoolKey<Observation> OBSERVATION = PoolKey.of("observation");

	private ObservationScope() {
	}

	/** An adapter calls this before it runs a client's request. */
	public static void attach(Request request, Observation observation) {
		request.pool().set(OBSERVATION, observation);
	}

	/** Puts the observation where Reactor's users look for it. */
	public static Context addTo(Context context, Request request) {
		Observation observation = request.root().pool().get(OBSERVATION);
		return (observation != null) ? context.put(ObservationThreadLocalAccessor.KEY, observation) : context;
	}

	public static <T> T call(Request request, Supplier<T> work) {
		Observation observation = request.root().pool().get(OBSERVATION);
		return (observation != null) ? within(observation, work) : work.get();
	}

	public static void run(Request request, Runnable work) {
		call(request, () -> {
			work.run();
			return request;
		});
	}

	/** Micrometer's own way would also take a failure for the request's. */
	private static <T> T within(Observation observation, Supplier<T> work) {
		Observation.Scope scope = observation.openScope();
		try {
			return work.get();
		}
		finally {
			scope.close();
		}
	}

}
