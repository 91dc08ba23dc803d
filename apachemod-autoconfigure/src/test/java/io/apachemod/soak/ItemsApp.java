package io.apachemod.soak;

import java.nio.file.Path;
import java.time.Duration;

import io.micrometer.core.instrument.MeterRegistry;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;

/**
 * One of several instances. Their database is a directory, in which a file holds each
 * item's version.
 */
@EnableAutoConfiguration
@RestController
class ItemsApp {

	private final Path database;

	private final CachePurger purger;

	private final MeterRegistry meters;

	ItemsApp(@Value("${database}") String database, CachePurger purger, MeterRegistry meters) {
		this.meters = meters;
		this.database = Path.of(database);
		this.purger = purger;
	}

	public static void main(String[] args) {
		SpringApplication.run(ItemsApp.class, args);
	}

	/** It takes its time after reading, so that writes overtake some answers. */
	@GetMapping(path = "/items/{number}/text", produces = "text/plain")
	Mono<ResponseEntity<byte[]>> read(@PathVariable int number) {
		Item item = new Item(number);
		return Mono.fromCallable(() -> {
			int version = item.version(this.database);
			return ResponseEntity.ok()
				.header("Cache-Control", (item.isPrivate() ? "private" : "public") + ", max-age=3600")
				.header("Cache-Tag", item.name())
				.eTag(String.valueOf(version))
				.body(item.content(version).bytes());
		}).subscribeOn(Schedulers.boundedElastic()).delayElement(Duration.ofMillis(20));
	}

	@PutMapping("/items/{number}/text")
	Mono<String> put(@PathVariable int number) {
		return write(new Item(number));
	}

	@PostMapping("/write/{number}")
	Mono<String> writeAndPurge(@PathVariable int number, @RequestParam String by, @RequestParam boolean soft) {
		Item item = new Item(number);
		Purge purge = switch (by) {
			case "url" -> Purge.url("http://127.0.0.1" + item.path());
			case "path" -> Purge.url(item.path());
			case "prefix" -> Purge.prefix("/items/" + number + "/");
			case "tag" -> Purge.tag(item.name());
			case "user" -> Purge.user(item.name());
			default -> throw new IllegalArgumentException(by);
		};
		// The purger tells its caller that Redis is away, and sends the purge later
		return write(item).delayUntil((version) -> this.purger.purge(soft ? purge.soft() : purge)
			.onErrorComplete((ex) -> String.valueOf(ex.getMessage()).endsWith("when it answers again")));
	}

	@GetMapping("/unsent")
	String hasUnsentPurges() {
		return String.valueOf(this.meters.get("apachemod.cache.purges.unsent").gauge().value() > 0);
	}

	private Mono<String> write(Item item) {
		return Mono.fromCallable(() -> String.valueOf(item.advance(this.database)))
			.subscribeOn(Schedulers.boundedElastic());
	}

	@Bean
	FixupsHook userByHeader() {
		return (request) -> {
			request.user(request.headersIn().getFirst("X-User"));
			return Outcome.DECLINED;
		};
	}

}
