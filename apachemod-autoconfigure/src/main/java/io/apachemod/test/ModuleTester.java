package io.apachemod.test;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

import org.springframework.http.HttpHeaders;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;

/**
 * Runs a module in the real engine, beside the built-in modules, with no server. In place
 * of controllers stands an application that answers an empty 200.
 * <p>
 * Each call throws an {@link AssertionError} if a buffer leaks, the request does not end,
 * or a hook or filter fails with anything but a status of its choice.
 */
public final class ModuleTester implements AutoCloseable {

	private static final int BYTES_SHOWN = 30;

	private final ModuleApplication application;

	private ModuleTester(ModuleApplication application) {
		this.application = application;
	}

	/**
	 * Starts the engine.
	 * @param module a configuration class, which may import others
	 * @param properties each {@code name=value}, as in {@code application.properties}
	 */
	public static ModuleTester start(Class<?> module, String... properties) {
		return new ModuleTester(new ModuleApplication(module, properties));
	}

	/** Runs one request through all phases. */
	public Answer exchange(MockServerHttpRequest request) {
		return this.application.run(new TestedRequest("The request"), request);
	}

	/** As {@link #filterOutput(String, String, byte[])}, for text in UTF-8. */
	public Answer filterOutput(String filter, String contentType, String body) {
		return filterOutput(filter, contentType, body.getBytes(StandardCharsets.UTF_8));
	}

	/**
	 * Sends a response to {@code GET /} through an output filter, many times: whole, as a
	 * file, and in fragments with empty brigades and flushes among them.
	 * @throws AssertionError unless status and body are the same each time
	 */
	public Answer filterOutput(String filter, String contentType, byte[] body) {
		return sameForAll(BodyFragmentation.ofResponse(body), (fragmentation) -> {
			TestedRequest tested = new TestedRequest(filter + ", fed " + fragmentation.name() + ",");
			tested.placing = (request) -> request.outputFilters().add(filter);
			tested.handling = (request) -> {
				request.headersOut().set(HttpHeaders.CONTENT_TYPE, contentType);
				return fragmentation.send(request, tested.buffers);
			};
			return this.application.run(tested, MockServerHttpRequest.get("/").build());
		});
	}

	/** As {@link #filterInput(String, String, byte[])}, for text in UTF-8. */
	public Answer filterInput(String filter, String contentType, String body) {
		return filterInput(filter, contentType, body.getBytes(StandardCharsets.UTF_8));
	}

	/**
	 * Sends the body of {@code POST /} through an input filter, many times: whole, and in
	 * fragments.
	 * @return what the handler read, or the filter's refusal
	 * @throws AssertionError unless status and body are the same each time
	 */
	public Answer filterInput(String filter, String contentType, byte[] body) {
		return sameForAll(BodyFragmentation.ofRequest(body), (fragmentation) -> {
			TestedRequest tested = new TestedRequest(filter + ", fed " + fragmentation.name() + ",");
			tested.placing = (request) -> request.inputFilters().add(filter);
			tested.handling = (request) -> request.input().readAll(Integer.MAX_VALUE).flatMap(request.output()::pass);
			return this.application.run(tested,
					MockServerHttpRequest.post("/")
						.header(HttpHeaders.CONTENT_TYPE, contentType)
						.contentLength(body.length)
						.body(fragmentation.buffers(tested.buffers)));
		});
	}

	private static Answer sameForAll(List<BodyFragmentation> fragmentations, Function<BodyFragmentation, Answer> run) {
		Answer whole = run.apply(fragmentations.get(0));
		for (BodyFragmentation fragmentation : fragmentations.subList(1, fragmentations.size())) {
			Answer other = run.apply(fragmentation);
			int difference = Arrays.mismatch(whole.bytes(), other.bytes());
			if (difference >= 0 || other.status() != whole.status()) {
				throw new AssertionError(String.format("The answer depends on fragmenting.%nFed whole: %s%nFed %s: %s",
						excerpt(whole, difference), fragmentation.name(), excerpt(other, difference)));
			}
		}
		return whole;
	}

	private static String excerpt(Answer answer, int around) {
		byte[] body = answer.bytes();
		int start = Math.max(0, around - BYTES_SHOWN);
		return "status " + answer.status() + ", " + body.length + " bytes, from byte " + start + " \""
				+ new String(body, start, Math.min(2 * BYTES_SHOWN, body.length - start), StandardCharsets.UTF_8)
				+ "\"";
	}

	/** Stops the engine and closes the module's beans. */
	@Override
	public void close() {
		this.application.close();
	}

}
