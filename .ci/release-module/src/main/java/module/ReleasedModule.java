package module;

import java.util.function.UnaryOperator;

import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Setting;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.filter.Streams;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.request.Request;

import static java.nio.charset.StandardCharsets.UTF_8;

/** A setting, hooks, filters and a controller, on the public API of the oldest release. */
@AutoConfiguration
@ConditionalOnApachemod
@RestController
class ReleasedModule {

	private static final Setting<String> STAMP = Setting.text("stamp.text", "").directive("Stamp").help("A header.");

	@Bean
	ModuleSettings stampSettings() {
		return ModuleSettings.of(STAMP).named("stamp");
	}

	@Bean
	FixupsHook stamp() {
		return (request) -> {
			request.errHeadersOut().set("X-Stamp", request.config().get(STAMP));
			return Outcome.DECLINED;
		};
	}

	@Bean
	TranslateNameHook renamed() {
		return (request) -> {
			if (request.path().equals("/renamed")) {
				request.path("/path");
			}
			return Outcome.DECLINED;
		};
	}

	@Bean
	AccessCheckerHook closed() {
		return (request) -> request.path().equals("/closed") ? Outcome.status(403) : Outcome.DECLINED;
	}

	@Bean
	HandlerHook handler() {
		return (request) -> switch (request.path()) {
			case "/moved" -> {
				request.internalRedirect("/path");
				yield Outcome.OK;
			}
			case "/included" -> {
				StringBuffer part = new StringBuffer();
				yield Outcome.after(request.lookUp("/shout")
					.flatMap((found) -> found.run((brigade) -> Mono.fromRunnable(() -> part.append(text(brigade)))))
					.flatMap((status) -> request.output().print(status + " " + part)));
			}
			default -> Outcome.DECLINED;
		};
	}

	@Bean
	OutputFilterDefinition shout() {
		return OutputFilterDefinition.resource("SHOUT",
				(request) -> Streams.outputFilter(request, changing(String::toUpperCase)));
	}

	@Bean
	InputFilterDefinition quiet() {
		return InputFilterDefinition.resource("QUIET",
				(request) -> Streams.inputFilter(request, changing(String::toLowerCase)));
	}

	private static Streams.Work changing(UnaryOperator<String> change) {
		return (in, out) -> out.write(change.apply(new String(in.readAllBytes(), UTF_8)).getBytes(UTF_8));
	}

	private static String text(Brigade brigade) {
		return new String(brigade.flatten(), UTF_8);
	}

	@GetMapping({ "/path", "/shout" })
	String path(Request request) {
		return "at " + request.path();
	}

	@PostMapping("/quiet")
	Brigade quiet(@RequestBody Brigade body) {
		return body;
	}

}
