from django.contrib.auth.models import AnonymousUser

from webapp.analyses.models import Analysis

analyses = Analysis.objects


def test_an_analysis_is_private_even_from_administrators(owner, make_member, submit_simulated):
    analysis = submit_simulated(owner)
    assert list(analyses.visible_to(owner)) == list(analyses.owned_by(owner)) == [analysis]
    assert not analyses.visible_to(make_member("administrator", is_administrator=True))
    assert not analyses.shared_by_link("")


def test_the_lab_may_read_but_not_change_what_is_shared(owner, make_member, submit_simulated):
    analysis, member = submit_simulated(owner), make_member("member")
    analysis.share_with_lab(True)
    assert list(analyses.visible_to(member)) == [analysis]
    assert not analyses.owned_by(member)
    assert not analyses.visible_to(AnonymousUser())
    analysis.share_with_lab(False)
    assert not analyses.visible_to(member)


def test_a_revoked_link_never_works_again(owner, submit_simulated):
    analysis = submit_simulated(owner)
    secret = analysis.share_by_link()
    assert analysis.share_by_link() == secret
    assert list(analyses.shared_by_link(secret)) == [analysis]
    analysis.revoke_link()
    analysis.share_by_link()
    assert not analyses.shared_by_link(secret)


def test_sharing_from_a_stale_page_does_not_undo_progress(owner, submit_simulated, run_steps):
    stale = submit_simulated(owner)
    run_steps()
    stale.share_with_lab(True)
    assert analyses.get().status == "finished"


def test_analyses_are_found_by_words_of_their_name(owner, submit_simulated):
    wanted = submit_simulated(owner, name="Jurkat DNase 100%")
    submit_simulated(owner, name="Jurkat ChIP")
    assert list(analyses.named_like("dnase JURKAT")) == list(analyses.named_like("%")) == [wanted]
