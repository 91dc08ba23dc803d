package shop;

import java.time.Duration;
import java.util.Map;

import reactor.core.publisher.Flux;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.http.MediaType;
import org.springframework.http.codec.ServerSentEvent;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Responses that come in parts. */
@RestController
class Streams {

	@GetMapping("/events")
	Flux<ServerSentEvent<String>> events() {
		return Flux.range(1, 50).map((number) -> ServerSentEvent.builder("event " + number).id("" + number).build());
	}

	@GetMapping("/events/endless")
	Flux<ServerSentEvent<String>> endlessEvents() {
		return events().take(1).concatWith(Flux.never());
	}

	@GetMapping("/events/quiet")
	Flux<ServerSentEvent<String>> quietEvents() {
		return Flux.never();
	}

	@GetMapping(path = "/records/broken", produces = MediaType.APPLICATION_NDJSON_VALUE)
	Flux<Map<String, Integer>> brokenRecords() {
		return records(2).delayElements(Duration.ofMillis(20)).concatWith(Flux.error(new IllegalStateException()));
	}

	@GetMapping("/records")
	Flux<Map<String, Integer>> records(@RequestParam int count) {
		return Flux.range(1, count).map((number) -> Map.of("number", number));
	}

	@GetMapping(path = "/records/endless", produces = MediaType.APPLICATION_NDJSON_VALUE)
	Flux<Map<String, Integer>> endlessRecords() {
		return records(1).concatWith(Flux.never());
	}

	@GetMapping(path = "/parts", produces = MediaType.TEXT_PLAIN_VALUE)
	Flux<String> parts(@RequestParam int count) {
		return Flux.range(1, count).map((number) -> Pages.lines("part " + number));
	}

	@GetMapping(path = "/trailers", produces = MediaType.TEXT_PLAIN_VALUE)
	Flux<String> trailers(@RequestParam int count, ServerHttpResponse response) {
		response.getHeaders().set("Trailer", "X-Checksum");
		HttpServerResponse netty = ServerHttpResponseDecorator.getNativeResponse(response);
		netty.trailerHeaders((trailers) -> trailers.set("X-Checksum", "42"));
		return parts(count);
	}

}
