package io.apachemod.support.internal.response;

import java.util.List;

import io.apachemod.request.Request;

/**
 * Lets a cache whose bodies are far away fetch the encoded form that will be sent, before
 * the response begins. A wrong forecast costs only time.
 */
@FunctionalInterface
public interface CodingForecast {

	/**
	 * Returns the names of the forms that could be sent for a body, the best first.
	 * @param request has the response's {@code Content-Type}
	 * @param filtersPlaced whether the request's output filters are known yet
	 */
	List<String> formsFor(Request request, long length, boolean filtersPlaced);

}
