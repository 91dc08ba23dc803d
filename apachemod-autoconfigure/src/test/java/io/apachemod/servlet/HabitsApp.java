package io.apachemod.servlet;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.Filter;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.Resource;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.filter.ShallowEtagHeaderFilter;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.method.annotation.ResponseBodyEmitter;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.testing.Bodies;

/**
 * Answers with one text, of the length in {@code X-Length}, in every way that a servlet
 * can.
 */
@RestController
class HabitsApp {

	private static final String LENGTH = "X-Length";

	final CompletableFuture<SseEmitter> events = new CompletableFuture<>();

	/** How many pieces the writer that does not block has got rid of. */
	final AtomicInteger pieces = new AtomicInteger();

	volatile CompletableFuture<Void> refused = new CompletableFuture<>();

	volatile CompletableFuture<Throwable> failure = new CompletableFuture<>();

	volatile String callbackThread = "";

	static String text(int length) {
		return Bodies.text(length).toLowerCase(Locale.ROOT);
	}

	private static byte[] bytes(int length) {
		return text(length).getBytes(StandardCharsets.US_ASCII);
	}

	/** It goes on in another thread, as any filter may. */
	@Bean
	static OutputFilterDefinition shout() {
		return OutputFilterDefinition.resource("SHOUT",
				(request) -> (brigade, next) -> Mono.just(brigade)
					.publishOn(Schedulers.parallel())
					.flatMap((moved) -> next
						.pass(moved.map((bytes) -> new String(bytes, StandardCharsets.US_ASCII).toUpperCase(Locale.ROOT)
							.getBytes(StandardCharsets.US_ASCII)))));
	}

	@Bean
	static FilterRegistrationBean<Filter> tags() {
		FilterRegistrationBean<Filter> tags = new FilterRegistrationBean<>(new ShallowEtagHeaderFilter());
		tags.addUrlPatterns("/tagged");
		return tags;
	}

	@GetMapping({ "/converter", "/tagged" })
	String converter(@RequestHeader(LENGTH) int length) {
		return text(length);
	}

	@GetMapping("/writer")
	void writer(@RequestHeader(LENGTH) int length, HttpServletResponse response) throws IOException {
		response.setContentType("text/plain");
		response.getWriter().print(text(length));
	}

	@GetMapping("/reset")
	void reset(@RequestHeader(LENGTH) int length, HttpServletResponse response) throws IOException {
		int status = response.getStatus();
		response.setContentType("image/png");
		response.getOutputStream().print("dropped");
		response.reset();
		response.setStatus(status);
		response.getWriter().print("dropped too");
		response.resetBuffer();
		writer(length, response);
	}

	@GetMapping("/forward")
	ModelAndView forward(HttpServletResponse response) throws IOException {
		response.getWriter().print("dropped");
		return new ModelAndView("forward:/writer");
	}

	@GetMapping("/include")
	void include(HttpServletRequest request, HttpServletResponse response) throws IOException, ServletException {
		response.setContentType("text/plain");
		request.getRequestDispatcher("/converter").include(request, response);
	}

	@GetMapping("/view")
	ModelAndView view(@RequestHeader(LENGTH) int length) {
		return new ModelAndView((model, request, response) -> {
			writer(length, response);
			response.getWriter().flush();
		}, Map.of());
	}

	@GetMapping(path = "/resource", produces = "text/plain")
	Resource resource(@RequestHeader(LENGTH) int length) {
		return new ByteArrayResource(bytes(length));
	}

	@GetMapping("/callable")
	Callable<String> callable(@RequestHeader(LENGTH) int length) {
		return () -> text(length);
	}

	@GetMapping("/deferred")
	DeferredResult<String> deferred(@RequestHeader(LENGTH) int length) {
		DeferredResult<String> result = new DeferredResult<>();
		result.setResult(text(length));
		return result;
	}

	@GetMapping("/expiring")
	DeferredResult<String> expiring(@RequestHeader(LENGTH) int length) {
		// Jetty can lose a time-out that is due at once
		return new DeferredResult<>(200L, text(length));
	}

	@GetMapping("/emitter")
	ResponseBodyEmitter emitter(@RequestHeader(LENGTH) int length, HttpServletResponse response) throws IOException {
		response.setContentType("text/plain");
		ResponseBodyEmitter emitter = new ResponseBodyEmitter();
		emitter.send(text(length).substring(0, 10), MediaType.TEXT_PLAIN);
		emitter.send(text(length).substring(10), MediaType.TEXT_PLAIN);
		emitter.complete();
		return emitter;
	}

	@GetMapping("/streaming")
	StreamingResponseBody streaming(@RequestHeader(LENGTH) int length, HttpServletResponse response) {
		response.setContentType("text/plain");
		return (out) -> out.write(bytes(length));
	}

	@GetMapping("/events")
	SseEmitter events() throws IOException {
		SseEmitter emitter = new SseEmitter(-1L);
		emitter.send("first");
		this.events.complete(emitter);
		return emitter;
	}

	@GetMapping("/trailers")
	ResponseEntity<String> trailers(@RequestHeader(LENGTH) int length, HttpServletResponse response) {
		response.setTrailerFields(() -> Map.of("x-checksum", "42"));
		return ResponseEntity.ok(text(length));
	}

	@GetMapping("/gone/*")
	void gone(HttpServletResponse response) throws IOException {
		response.getWriter().print("dropped");
		response.sendError(410);
	}

	@GetMapping("/redirect")
	void redirect(HttpServletResponse response) throws IOException {
		response.getWriter().print("dropped");
		response.sendRedirect("/writer");
	}

	@GetMapping("/broken")
	void broken(@RequestHeader(LENGTH) int length, HttpServletResponse response) throws IOException {
		writer(length, response);
		response.flushBuffer();
		throw new IllegalStateException("As asked");
	}

	@Bean
	ServletRegistrationBean<HttpServlet> plainServlet() {
		return new ServletRegistrationBean<>(new PlainServlet(), "/completing", "/dispatching", "/nonblocking");
	}

	@SuppressWarnings("serial")
	private final class PlainServlet extends HttpServlet {

		@Override
		protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
			AsyncContext async = request.startAsync();
			int length = request.getIntHeader(LENGTH);
			response.setContentType("text/plain");
			switch (request.getServletPath()) {
				case "/dispatching" -> async.dispatch("/writer");
				case "/completing" -> async.start(() -> {
					try {
						writer(length, (HttpServletResponse) async.getResponse());
					}
					catch (IOException ex) {
						HabitsApp.this.failure.complete(ex);
					}
					async.complete();
				});
				default -> response.getOutputStream()
					.setWriteListener(new Pump(async, response.getOutputStream(), bytes(length),
							Math.max(1, request.getIntHeader("X-Times"))));
			}
		}

	}

	private final class Pump implements WriteListener {

		private static final int PIECE = 10_000;

		private final AsyncContext async;

		private final ServletOutputStream out;

		private final byte[] bytes;

		private int times;

		private int offset;

		Pump(AsyncContext async, ServletOutputStream out, byte[] bytes, int times) {
			this.async = async;
			this.out = out;
			this.bytes = bytes;
			this.times = times;
		}

		@Override
		public void onWritePossible() throws IOException {
			if (Schedulers.isInNonBlockingThread()) {
				HabitsApp.this.callbackThread = Thread.currentThread().getName();
			}
			while (this.out.isReady()) {
				if (this.times == 0) {
					this.async.complete();
					return;
				}
				int end = Math.min(this.offset + PIECE, this.bytes.length);
				this.out.write(Arrays.copyOfRange(this.bytes, this.offset, end));
				HabitsApp.this.pieces.incrementAndGet();
				this.offset = end % this.bytes.length;
				this.times -= (this.offset == 0) ? 1 : 0;
			}
			HabitsApp.this.refused.complete(null);
		}

		@Override
		public void onError(Throwable ex) {
			HabitsApp.this.failure.complete(ex);
			this.async.complete();
		}

	}

}
