package io.apachemod.demo.examples;

import java.util.List;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Setting;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;

/**
 * A module with directives of its own. Its handler prints what they come to for a URL.
 */
@Configuration(proxyBeanMethods = false)
class Greeting {

	static final Setting<String> TEXT = Setting.text("greeting.text", "Hello")
		.directive("GreetingText")
		.help("What to say.");

	static final Setting<Boolean> LOUD = Setting.flag("greeting.loud", false)
		.directive("GreetingLoud")
		.help("Whether to shout it.");

	static final Setting<List<String>> GUESTS = Setting
		.rules("greeting.guest", (line) -> line.expect(1, 1, "name").get(0))
		.directive("GreetingGuest")
		.help("Whom to greet. An inner scope adds to the list.");

	@Bean
	ModuleSettings greetingSettings() {
		return ModuleSettings.of(TEXT, LOUD, GUESTS).named("greeting");
	}

	@Bean
	HandlerHook greetingHandler() {
		return (request) -> {
			if (!"greeting".equals(request.handler())) {
				return Outcome.DECLINED;
			}
			Config config = request.config();
			request.headersOut().set(HttpHeaders.CONTENT_TYPE, "text/plain; charset=utf-8");
			return Outcome.after(request.output()
				.print("text: " + config.get(TEXT) + "\nloud: " + config.get(LOUD) + "\nguests: " + config.get(GUESTS)
						+ "\n"));
		};
	}

}
