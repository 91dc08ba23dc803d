package io.apachemod.support.internal.httpd;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Directive;
import io.apachemod.config.internal.text.ScriptHandlers;
import io.apachemod.request.Request;

/** Keeps the sources of scripts from being served, as nothing here runs them. */
public final class Scripts {

	private Scripts() {
	}

	/** Tells whether httpd would run the request's file. */
	public static boolean isScript(Request request) {
		return ScriptHandlers.isHandler(request.handler())
				|| ScriptHandlers.isType(request.fileHeaders().getFirst(HttpHeaders.CONTENT_TYPE));
	}

	/**
	 * Says in the start-up message if a handler's name or a type marks scripts.
	 * @return whether it does
	 */
	public static boolean report(String name, Directive line) {
		boolean script = line.name().endsWith("Type") ? ScriptHandlers.isType(name) : ScriptHandlers.isHandler(name);
		if (script) {
			line.context()
				.skip(line.name() + " " + name + (ScriptHandlers.isMap(name)
						? " (no map is read; its files get a 403, and as error documents give way to the built-in page)"
						: " (no script is run; its files get a 403)"));
		}
		return script;
	}

}
