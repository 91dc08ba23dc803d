package io.apachemod.mod.status;

import java.util.List;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpStatus;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.engine.Inspector;
import io.apachemod.request.Request;

/** What the server is made of, and the settings of a URL. */
record ServerInfo(Inspector inspector) {

	Mono<String> page(Request request, String url) {
		return this.inspector.settings(url.startsWith("/") ? request.scheme() + "://" + request.host() + url : url)
			.onErrorMap(IllegalArgumentException.class,
					(ex) -> new ResponseStatusException(HttpStatus.BAD_REQUEST, ex.getMessage()))
			.map((settings) -> page(request.host(), url, settings));
	}

	private String page(String host, String url, Inspector.Settings settings) {
		HtmlPage page = new HtmlPage("Configuration of " + host).form("url", url, "Show its settings");
		page.element("h2", "Sections for " + settings.path())
			.table(List.of(), settings.sections().stream().map(List::of));
		page.element("h2", "Settings")
			.table(List.of("Property", "Value", "Origin"),
					settings.values()
						.entrySet()
						.stream()
						.flatMap((value) -> value.getValue()
							.stream()
							.map((line) -> List.of(value.getKey(), line.text(), line.origin()))));
		page.element("h2", "Hooks")
			.table(List.of(),
					this.inspector.hooks()
						.entrySet()
						.stream()
						.map((phase) -> List.of(phase.getKey(), String.join(", ", phase.getValue()))));
		this.inspector.filters()
			.forEach((side, filters) -> page.element("h2", StringUtils.capitalize(side) + " filters")
				.table(List.of(),
						filters.entrySet().stream().map((filter) -> List.of(filter.getKey(), filter.getValue()))));
		return page.element("h2", "Modules").element("p", String.join(", ", this.inspector.modules())).toString();
	}

}
