package shop;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.Part;

import org.springframework.util.DigestUtils;
import org.springframework.util.FileCopyUtils;

/**
 * Makes the calls of the Servlet API that a request lists. {@code /script/do?do=a,b:1}
 * takes the steps {@code a} and {@code b}, and a dispatch to {@code /script/then} takes
 * those of the parameter {@code then}. A refused call is noted, and the script goes on.
 */
class ScriptServlet extends HttpServlet {

	private final String mount;

	private final Notes notes;

	ScriptServlet(String mount, Notes notes) {
		this.mount = mount;
		this.notes = notes;
	}

	@Override
	protected void service(HttpServletRequest request, HttpServletResponse response)
			throws IOException, ServletException {
		if (request.getAttribute("query") == null) {
			request.setAttribute("query", request.getQueryString());
		}
		String name = (request.getDispatcherType() == DispatcherType.INCLUDE)
				? (String) request.getAttribute(RequestDispatcher.INCLUDE_PATH_INFO) : request.getPathInfo();
		boolean again = request.getDispatcherType() == DispatcherType.ASYNC && name.equals("/do");
		new Script(request, response, again ? "again" : name.substring(1)).run();
	}

	private final class Script implements AsyncListener {

		private final Deque<String> steps = new ArrayDeque<>();

		private final String title;

		private HttpServletRequest request;

		private HttpServletResponse response;

		private AsyncContext async;

		private String onTimeout;

		Script(HttpServletRequest request, HttpServletResponse response, String name) {
			this.request = request;
			this.response = response;
			// Asking for a parameter would read a form
			String query = (String) request.getAttribute("query");
			this.title = request.getProtocol() + " " + request.getMethod() + " " + query + " in " + name;
			for (String parameter : query.split("&")) {
				if (parameter.startsWith(name + "=")) {
					this.steps.addAll(List.of(parameter.substring(name.length() + 1).split(",")));
				}
			}
		}

		void run() throws IOException, ServletException {
			while (!this.steps.isEmpty()) {
				String[] step = this.steps.remove().split(":", 2);
				if (step[0].equals("elsewhere")) {
					this.async.start(Turns.afterDispatch(this.request, this::runQuietly));
					return;
				}
				try {
					take(step[0], (step.length > 1) ? step[1] : null);
				}
				catch (IllegalStateException | IllegalArgumentException ex) {
					note(step[0] + " throws " + ex.getClass().getSimpleName());
				}
			}
		}

		private void runQuietly() {
			try {
				run();
			}
			catch (IOException | ServletException ex) {
				note("fails");
			}
		}

		private void take(String step, String value) throws IOException, ServletException {
			HttpServletResponse response = this.response;
			switch (step) {
				case "status" -> response.setStatus(Integer.parseInt(value));
				case "set" -> response.setHeader(value.split(":")[0], value.contains(":") ? value.split(":", 2)[1] : null);
				case "add" -> response.addHeader(value.split(":")[0], value.split(":", 2)[1]);
				case "date" -> response.setDateHeader(value, 1_000_000_000_000L);
				case "cookie" -> response.addCookie(new Cookie(value, "1"));
				case "session" -> this.request.getSession();
				case "renew" -> this.request.changeSessionId();
				case "type" -> response.setContentType(value);
				case "charset" -> response.setCharacterEncoding(value);
				case "locale" -> response.setLocale(Locale.forLanguageTag(value));
				case "length" -> response.setContentLength(Integer.parseInt(value));
				case "buffer" -> response.setBufferSize(Integer.parseInt(value));
				case "trailers" -> response.setTrailerFields(() -> Map.of("x-checksum", "42"));
				case "hints" -> response.sendError(103);
				case "print" -> response.getWriter().print("ü€!\n".repeat(Integer.parseInt(value)));
				case "chars" -> "ü€😀".chars().forEach(response.getWriter()::write);
				case "write" -> response.getOutputStream().write(bytes(value));
				case "writeBuffer" -> response.getOutputStream().write(ByteBuffer.wrap(bytes(value)));
				case "println" -> response.getOutputStream().println("ü");
				case "flush" -> response.flushBuffer();
				case "flushStream" -> response.getOutputStream().flush();
				case "flushWriter" -> response.getWriter().flush();
				case "closeStream" -> response.getOutputStream().close();
				case "closeWriter" -> response.getWriter().close();
				case "reset" -> response.reset();
				case "resetBuffer" -> response.resetBuffer();
				case "error" -> response.sendError(Integer.parseInt(value), "As asked");
				case "redirect" -> response.sendRedirect(value);
				case "redirectKeeping" -> response.sendRedirect(value, 307, false);
				case "throw" -> throw new UnsupportedOperationException("As asked");
				case "forward" -> dispatcher(value).forward(this.request, response);
				case "include" -> dispatcher(value).include(this.request, response);
				case "look" -> note(describe(response));
				case "where" -> response.getWriter().print(Mirror.describe(this.request));
				default -> takeOnRequest(step, value);
			}
		}

		private void takeOnRequest(String step, String value) throws IOException, ServletException {
			switch (step) {
				case "async" -> this.async = this.request.startAsync();
				case "asyncWrapped" -> this.async = this.request.startAsync(this.request, this.response);
				case "fromContext" -> {
					this.request = (HttpServletRequest) this.async.getRequest();
					this.response = (HttpServletResponse) this.async.getResponse();
				}
				case "listen" -> this.async.addListener(this);
				case "timeout" -> {
					this.async.setTimeout(500);
					this.onTimeout = value;
				}
				case "complete" -> this.async.complete();
				case "dispatch" -> {
					if (value != null) {
						this.async.dispatch(ScriptServlet.this.mount + value);
					}
					else {
						this.async.dispatch();
					}
				}
				case "encoding" -> this.request.setCharacterEncoding(value);
				case "stream" -> say(DigestUtils.md5DigestAsHex(this.request.getInputStream()));
				case "reader" -> say(FileCopyUtils.copyToString(this.request.getReader()));
				case "requestTrailers" -> say(this.request.isTrailerFieldsReady() + " " + this.request.getTrailerFields());
				case "parameters" -> say(Mirror.parameters(this.request));
				case "parts" -> {
					for (Part part : this.request.getParts()) {
						say(Mirror.describe(part));
					}
				}
				default -> throw new UnsupportedOperationException("No step is named " + step);
			}
		}

		private void say(String line) throws IOException {
			this.response.getOutputStream().write((line + "\n").getBytes(StandardCharsets.UTF_8));
		}

		private RequestDispatcher dispatcher(String path) {
			return this.request.getRequestDispatcher(path.startsWith("/") ? ScriptServlet.this.mount + path : path);
		}

		private void note(String text) {
			ScriptServlet.this.notes.add(this.title + ", " + this.steps.size() + " steps left: " + text);
		}

		@Override
		public void onTimeout(AsyncEvent event) {
			note("timed out");
			if (this.onTimeout != null) {
				this.response = (HttpServletResponse) event.getAsyncContext().getResponse();
				this.steps.addAll(List.of(this.onTimeout.split("\\+")));
				runQuietly();
			}
		}

		@Override
		public void onComplete(AsyncEvent event) {
			note("completed");
		}

		@Override
		public void onError(AsyncEvent event) {
			note("failed");
		}

		@Override
		public void onStartAsync(AsyncEvent event) {
			note("started again");
		}

	}

	private static byte[] bytes(String count) {
		return "x".repeat(Integer.parseInt(count)).getBytes(StandardCharsets.US_ASCII);
	}

	private static String describe(HttpServletResponse response) {
		Map<String, Object> own = new TreeMap<>();
		for (String name : List.of("X-A", "Location", "Set-Cookie")) {
			own.put(name, response.containsHeader(name) + " " + response.getHeaders(name).stream()
				.map((value) -> value.replaceFirst("JSESSIONID=[^;]+", "session")).toList());
		}
		return "committed " + response.isCommitted() + ", " + response.getStatus() + ", " + response.getContentType()
				+ ", " + response.getCharacterEncoding() + ", " + response.getLocale() + ", " + own;
	}

}
