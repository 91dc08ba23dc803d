package shop;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

import jakarta.servlet.http.HttpServletResponse;

import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.servlet.mvc.method.annotation.ResponseBodyEmitter;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

/** Responses that come in parts, or later. */
@RestController
class Streams {

	private final Executor executor;

	private final Pages pages;

	Streams(@Qualifier("applicationTaskExecutor") Executor executor, Pages pages) {
		this.executor = executor;
		this.pages = pages;
	}

	@GetMapping("/events")
	SseEmitter events() {
		SseEmitter events = new SseEmitter();
		later(events, () -> {
			for (int number = 1; number <= 50; number++) {
				events.send(SseEmitter.event().id("" + number).data("event " + number));
			}
			events.complete();
		});
		return events;
	}

	@GetMapping("/events/endless")
	SseEmitter endlessEvents() throws IOException {
		SseEmitter events = new SseEmitter(-1L);
		events.send("event");
		return events;
	}

	@GetMapping("/events/expiring")
	SseEmitter expiringEvents(@RequestParam int count) throws IOException {
		SseEmitter events = new SseEmitter(500L);
		for (int number = 1; number <= count; number++) {
			events.send("event");
		}
		return events;
	}

	@GetMapping("/records")
	ResponseEntity<ResponseBodyEmitter> records(@RequestParam int count) {
		ResponseBodyEmitter records = new ResponseBodyEmitter();
		later(records, () -> {
			send(records, count);
			records.complete();
		});
		return ResponseEntity.ok().contentType(MediaType.APPLICATION_NDJSON).body(records);
	}

	@GetMapping("/records/endless")
	ResponseEntity<ResponseBodyEmitter> endlessRecords() throws IOException {
		ResponseBodyEmitter records = new ResponseBodyEmitter(-1L);
		send(records, 1);
		return ResponseEntity.ok().contentType(MediaType.APPLICATION_NDJSON).body(records);
	}

	@GetMapping("/records/broken")
	void brokenRecords(HttpServletResponse response) throws IOException {
		response.setContentType(MediaType.APPLICATION_NDJSON_VALUE);
		response.getOutputStream().print("{\"number\":1}\n{\"number\":2}\n");
		response.flushBuffer();
		throw new IllegalStateException("Broken");
	}

	private static void send(ResponseBodyEmitter records, int count) throws IOException {
		for (int number = 1; number <= count; number++) {
			records.send(Map.of("number", number), MediaType.APPLICATION_JSON);
			records.send("\n", MediaType.TEXT_PLAIN);
		}
	}

	@GetMapping({ "/parts", "/tagged/parts" })
	ResponseEntity<StreamingResponseBody> parts(@RequestParam int count) {
		return ResponseEntity.ok().contentType(MediaType.TEXT_PLAIN).body((out) -> {
			for (int number = 1; number <= count; number++) {
				out.write(Pages.lines("part " + number).getBytes(StandardCharsets.UTF_8));
				out.flush();
			}
		});
	}

	@GetMapping("/trailers")
	ResponseEntity<StreamingResponseBody> trailers(@RequestParam int count, HttpServletResponse response) {
		response.setHeader("Trailer", "X-Checksum");
		response.setTrailerFields(() -> Map.of("x-checksum", "42"));
		return parts(count);
	}

	@GetMapping({ "/callable", "/tagged/callable", "/private/callable" })
	Callable<String> callable() {
		return () -> Pages.lines("called");
	}

	@GetMapping("/callable/{code}")
	Callable<String> failingCallable(@PathVariable int code) {
		return () -> this.pages.thrown(code);
	}

	@GetMapping("/deferred")
	DeferredResult<ResponseEntity<String>> deferred() {
		DeferredResult<ResponseEntity<String>> result = new DeferredResult<>();
		this.executor.execute(() -> result.setResult(this.pages.refused()));
		return result;
	}

	@GetMapping("/deferred/expiring")
	DeferredResult<String> expiring(@RequestParam(required = false) String otherwise) {
		return (otherwise != null) ? new DeferredResult<>(500L, Pages.lines(otherwise)) : new DeferredResult<>(200L);
	}

	@GetMapping("/future")
	CompletableFuture<Object> future() {
		return CompletableFuture.completedFuture(this.pages.json());
	}

	private void later(ResponseBodyEmitter emitter, Sending sending) {
		this.executor.execute(() -> {
			try {
				sending.run();
			}
			catch (IOException ex) {
				emitter.completeWithError(ex);
			}
		});
	}

	private interface Sending {

		void run() throws IOException;

	}

}
