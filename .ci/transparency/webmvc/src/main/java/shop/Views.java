package shop;

import java.util.concurrent.Callable;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.view.RedirectView;

@Controller
class Views {

	@Value("${spring.mvc.servlet.path:}")
	private String mount;

	@GetMapping({ "/page", "/tagged/page" })
	String page() {
		return "page";
	}

	@GetMapping("/view")
	String view(@RequestParam String name) {
		return name.replace("forward:", "forward:" + this.mount);
	}

	@GetMapping("/view/later")
	Callable<String> later(@RequestParam String name) {
		return () -> view(name);
	}

	@GetMapping("/redirect")
	RedirectView redirect(@RequestParam String to) {
		RedirectView view = new RedirectView(to, true);
		view.setStatusCode(HttpStatus.SEE_OTHER);
		return view;
	}

}
